#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "lshaped/base/internal/text/buffer.h"
#include "lshaped/base/internal/text/diagnostics.h"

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
  [[noreturn]] void fail(int line, std::string_view what) const {
    Diagnostics(path_).fail(line, what);
  }

 private:
  std::string path_;
  Buffer bytes_;
};

// In lower case, with its dot.
std::string extension_of(const std::string& path);

// The name, without a folder, of what a file holds: it may be a ".gz" file.
std::string unpacked_name(const std::string& path);

inline std::string unpacked_extension_of(const std::string& path) {
  return extension_of(unpacked_name(path));
}

}  // namespace lshaped::text
