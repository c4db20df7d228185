#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace lshaped::cli {

// The same text as valid UTF-8: a stray byte is taken for a Latin-1 character.
std::string as_utf8(std::string_view text);

// Valid UTF-8 in which characters that would command a terminal are spelled out, as in \x1b.
std::string printable(std::string_view text);

// For a message: in quotes, and cut short if it is very long.
std::string in_quotes(std::string_view text);

// The number of characters in UTF-8 text.
std::size_t width(std::string_view text);

// Followed by spaces up to `columns` characters.
std::string padded(std::string_view text, std::size_t columns);

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);

// Nothing unless all of the text is one number.
template <typename Number>
std::optional<Number> parse_exactly(std::string_view text) {
  Number number{};
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (fault != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

// For people.
std::string rounded(double number, int digits = 10);

// Appends the shortest digits that read back as the same number.
void append_exact(std::string& text, double number);

std::string hexadecimal(char32_t code, int digits);

// "1 row", "2 rows".
std::string counted(std::int64_t count, std::string_view noun);

}  // namespace lshaped::cli
