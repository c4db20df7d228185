#include "lshaped/base/internal/text/number.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>

#include "lshaped/base/internal/text/words.h"

namespace lshaped::text {
namespace {

constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();

// So many digits, and ten to that power, are exact in a double. One division then rounds correctly.
constexpr std::size_t kExactDigits = 15;
constexpr std::array<double, kExactDigits + 1> kPowersOfTen = {
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// What the standard conversion does not take: a D exponent, or a magnitude beyond a double's.
[[gnu::noinline]] double parse_unusual(std::string_view word) {
  std::string copy(word);
  std::ranges::replace_if(
      copy, [](char c) { return c == 'D' || c == 'd'; }, 'e');
  const char* end = copy.data() + copy.size();
  double value = 0;
  const auto [stop, error] = std::from_chars(copy.data(), end, value);
  if (stop != end) return kNotANumber;
  if (error == std::errc()) return value;
  const bool has_exponent = copy.find_first_of("eE") != std::string::npos;
  const bool tiny =
      has_exponent ? copy.find('-') != std::string::npos : copy[copy.find_first_not_of('0')] == '.';
  return tiny ? 0 : HUGE_VAL;
}

[[gnu::noinline]] double parse_general(std::string_view word) {
  if (word.empty()) return kNotANumber;
  if (!is_digit(word.front()) && word.front() != '.') {
    return matches_any(word, {"INF", "INFINITY"}) ? HUGE_VAL : kNotANumber;
  }
  const char* end = word.data() + word.size();
  double value = 0;
  const auto [stop, error] = std::from_chars(word.data(), end, value);
  return stop == end && error == std::errc() ? value : parse_unusual(word);
}

double parse_magnitude(std::string_view word) {
  std::uint64_t digits = 0;
  std::size_t at = 0;
  const auto take_digits = [&] {
    const std::size_t start = at;
    for (; at < word.size() && is_digit(word[at]); ++at) digits = 10 * digits + (word[at] - '0');
    return at - start;
  };
  const std::size_t whole = take_digits();
  if (at < word.size() && word[at] == '.') ++at;
  const std::size_t decimals = take_digits();
  const std::size_t count = whole + decimals;
  if (at < word.size() || count == 0 || count > kExactDigits) return parse_general(word);
  return static_cast<double>(static_cast<std::int64_t>(digits)) / kPowersOfTen[decimals];
}

}  // namespace

double parse_number(std::string_view word) {
  const bool negative = word.starts_with('-');
  word.remove_prefix(negative || word.starts_with('+') ? 1 : 0);
  return (negative ? -1 : 1) * parse_magnitude(word);
}

std::string format_number(double value) {
  std::array<char, 32> digits = {};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

std::string format_number(double value, int precision) {
  std::array<char, 32> digits = {};
  char* end = digits.data() + digits.size();
  end = std::to_chars(digits.data(), end, value, std::chars_format::general, precision).ptr;
  return {digits.data(), end};
}

}  // namespace lshaped::text
