#pragma once

#include <string>
#include <string_view>

namespace lshaped::text {

// A decimal number, correctly rounded, or NaN if the word is not one. It may have a leading plus
// and an E or D exponent, or be "inf" or "infinity".
double parse_number(std::string_view word);

// The shortest text that parses to the same number.
std::string format_number(double value);
// Rounded to so many significant digits, at most 17.
std::string format_number(double value, int precision);

}  // namespace lshaped::text
