#include "lshaped/base/internal/text/encoding.h"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace lshaped::text {
namespace {

constexpr char32_t kReplacement = 0xfffd;

bool is_scalar(char32_t code) { return code < 0xd800 || (code >= 0xe000 && code <= 0x10ffff); }

void append(char32_t code, Buffer& out) {
  if (code == 0xfeff || code == 0x200b) return;
  if (code == 0xa0 || code == 0x202f) code = ' ';
  const auto put = [&](char32_t byte) {
    *out.end() = static_cast<char>(byte);
    out.advance(1);
  };
  if (code < 0x80) {
    put(code);
    return;
  }
  int tail = 1 + static_cast<int>(code >= 0x800) + static_cast<int>(code >= 0x10000);
  put((0xff80U >> tail) | (code >> (6 * tail)));
  while (tail-- > 0) put(0x80 | ((code >> (6 * tail)) & 0x3f));
}

char32_t from_windows_1252(unsigned char byte) {
  static constexpr std::u16string_view kFrom0x80 =
      u"€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
  static_assert(kFrom0x80.size() == 0x20);
  return byte >= 0x80 && byte < 0xa0 ? kFrom0x80[byte - 0x80] : byte;
}

// Removes one character of UTF-8, or failing that one of Windows-1252.
char32_t take_narrow(std::string_view& bytes) {
  const auto [code, length] = first_character(bytes);
  bytes.remove_prefix(length);
  return length > 1 ? code : from_windows_1252(static_cast<unsigned char>(code));
}

// The code units of an encoding.
struct Units {
  std::size_t width = 1;
  bool big_endian = false;

  [[nodiscard]] char32_t first(std::string_view bytes) const {
    char32_t unit = 0;
    for (std::size_t k = 0; k < width && width <= bytes.size(); ++k) {
      unit = unit << 8 | static_cast<unsigned char>(bytes[big_endian ? k : width - 1 - k]);
    }
    return unit;
  }
};

Units detect_units(std::string_view bytes) {
  for (const Units units : {Units{4, false}, Units{4, true}, Units{2, false}, Units{2, true}}) {
    const char32_t first = units.first(bytes);
    if (first == 0xfeff || (first > 0 && first < 0x80)) return units;
  }
  return {};
}

// Removes one character of UTF-16 or UTF-32.
char32_t take_wide(std::string_view& bytes, Units units) {
  char32_t code = units.first(bytes);
  bytes.remove_prefix(units.width);
  if ((code >> 10) == (0xd800 >> 10) && (units.first(bytes) >> 10) == (0xdc00 >> 10)) {
    code = 0x10000 + ((code & 0x3ff) << 10 | (units.first(bytes) & 0x3ff));
    bytes.remove_prefix(units.width);
  }
  return is_scalar(code) ? code : kReplacement;
}

}  // namespace

Character first_character(std::string_view utf8) {
  static constexpr char32_t kLeastOfLength[] = {0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(utf8.front());
  const std::size_t length = std::countl_one(lead);
  bool valid = length >= 2 && length <= 4 && length <= utf8.size();
  char32_t code = lead & (0x7fU >> length);
  for (std::size_t k = 1; valid && k < length; ++k) {
    valid = (utf8[k] & 0xc0) == 0x80;
    code = code << 6 | (utf8[k] & 0x3f);
  }
  valid = valid && code >= kLeastOfLength[length] && is_scalar(code);
  return valid ? Character{code, length} : Character{lead, 1};
}

bool is_plain_ascii(std::string_view bytes) {
  std::uint8_t highest = 0;  // Zero wraps around.
  for (const char byte : bytes) highest = std::max(highest, static_cast<std::uint8_t>(byte - 1));
  return highest < 0x7f;
}

Buffer to_utf8(std::string_view bytes) {
  const Units units = detect_units(bytes);
  Buffer out(3 * bytes.size());
  while (bytes.size() >= units.width) {
    append(units.width == 1 ? take_narrow(bytes) : take_wide(bytes, units), out);
  }
  return out;
}

}  // namespace lshaped::text
