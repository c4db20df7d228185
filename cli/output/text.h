#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "lshaped/lp/error.h"

namespace lshaped::cli {

// Valid UTF-8 in which stray bytes, and characters that would command a terminal, are spelled
// out, as in \x1b.
std::string printable(std::string_view text);

// For a message: in quotes, and cut short if it is very long.
std::string in_quotes(std::string_view text);

// The number of characters in UTF-8 text.
std::size_t width(std::string_view text);

// Followed by spaces up to `columns` characters.
std::string padded(std::string_view text, std::size_t columns);

// For people.
std::string rounded(double number, int digits = 10);

// Appends the shortest digits that read back as the same number.
void append_exact(std::string& text, double number);

std::string hexadecimal(char32_t code, int digits);

// "1 row", "2 rows".
std::string counted(std::int64_t count, std::string_view noun);

// Writes one line to standard error, without control characters.
void print_message(std::string_view message);

// Never empty: it prints each warning, or nothing if `quiet`.
WarningHandler warning_printer(bool quiet);

}  // namespace lshaped::cli
