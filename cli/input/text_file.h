#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lshaped::cli {

// A small file that a person may have typed, as UTF-8 with "\n" between its lines.
class TextFile {
 public:
  // Throws an Error if it cannot be read.
  explicit TextFile(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string_view text() const { return text_; }
  // Throws an Error if one is too long.
  [[nodiscard]] std::vector<std::string_view> lines() const;

  // Throws an Error, "file:line: what".
  [[noreturn]] void fail(int line, const std::string& what) const;

 private:
  std::string path_;
  std::string text_;
};

}  // namespace lshaped::cli
