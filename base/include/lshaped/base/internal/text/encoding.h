#pragma once

#include <string_view>

#include "lshaped/base/internal/text/buffer.h"

namespace lshaped::text {

// Whether every byte is between 1 and 127, so that there is nothing to decode.
bool is_plain_ascii(std::string_view bytes);

struct Character {
  char32_t code = 0;
  std::size_t bytes = 1;  // Also for a stray byte, which is its own code.
};
Character first_character(std::string_view utf8);

// Decodes UTF-16 or UTF-32, known by the byte-order mark or the zero bytes of the first character.
// Anything else is UTF-8 where it is valid, and Windows-1252 where not. Byte-order marks and
// zero-width spaces are dropped, and no-break spaces become blanks.
Buffer to_utf8(std::string_view bytes);

}  // namespace lshaped::text
