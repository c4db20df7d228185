#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "lshaped/base/internal/text/buffer.h"

namespace lshaped::text {

// The most that a file may hold once unpacked. It keeps every count within an int.
inline constexpr std::size_t kMaxFileSize = std::size_t{2'000'000'000};

// Whether the first byte is the last of a line, which may end in LF, CRLF or CR.
inline bool starts_with_line_end(std::string_view text) {
  return text.starts_with('\n') || (text.starts_with('\r') && !text.starts_with("\r\n"));
}

// The whole of a text file, unpacked if it is gzipped, as UTF-8, and without the Ctrl-Z that ends
// it in DOS. Throws an Error if it cannot be read, is not text or is too large.
class File {
 public:
  explicit File(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }
  // A line feed follows the text, as the first of Buffer::kPadding readable bytes.
  [[nodiscard]] std::string_view text() const { return bytes_.view(); }

 private:
  std::string path_;
  Buffer bytes_;
};

}  // namespace lshaped::text
