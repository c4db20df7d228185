#include "cli/output/text.h"

#include <algorithm>
#include <cstdio>

#include "lshaped/base/internal/text/encoding.h"
#include "lshaped/base/internal/text/number.h"

namespace lshaped::cli {
namespace {

constexpr std::size_t kLongestQuote = 200;

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

// Control characters, line separators, and those that reorder the text after them.
bool is_command(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

std::string printable(std::string_view text) {
  std::string result;
  for (std::string_view rest = text; !rest.empty();) {
    const auto [code, bytes] = text::first_character(rest);
    if (is_command(code) || (bytes == 1 && code >= 0x80)) {
      result += code > 0xFF ? "\\u" + hexadecimal(code, 4) : "\\x" + hexadecimal(code, 2);
    } else {
      result += rest.substr(0, bytes);
    }
    rest.remove_prefix(bytes);
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  return '\'' + printable(text.substr(0, kLongestQuote)) +
         (text.size() > kLongestQuote ? "...'" : "'");
}

std::size_t width(std::string_view text) {
  return text.size() - std::ranges::count_if(text, is_continuation);
}

std::string padded(std::string_view text, std::size_t columns) {
  return std::string(text).append(columns - std::min(columns, width(text)), ' ');
}

// Adding zero turns −0 into 0.
std::string rounded(double number, int digits) { return text::format_number(number + 0.0, digits); }

void append_exact(std::string& text, double number) { text += text::format_number(number + 0.0); }

std::string hexadecimal(char32_t code, int digits) {
  std::string text(digits, '0');
  for (int i = digits - 1; i >= 0; --i, code >>= 4) text[i] = "0123456789abcdef"[code & 0xF];
  return text;
}

std::string counted(std::int64_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

void print_message(std::string_view message) {
  std::fputs((printable(message) + '\n').c_str(), stderr);
}

WarningHandler warning_printer(bool quiet) {
  return [quiet](const std::string& warning) {
    if (!quiet) print_message("warning: " + warning);
  };
}

}  // namespace lshaped::cli
