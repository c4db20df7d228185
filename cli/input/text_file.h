#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lshaped/base/internal/text/lines.h"

namespace lshaped::cli {

// A small file that a person may have typed, as UTF-8.
class TextFile {
 public:
  // Throws an Error if it cannot be read.
  explicit TextFile(std::string path) : file_(std::move(path)) {}

  [[nodiscard]] const std::string& path() const { return file_.path(); }
  [[nodiscard]] std::string_view text() const { return file_.text(); }
  // Throws an Error if one is too long.
  [[nodiscard]] std::vector<std::string_view> lines() const { return text::lines_of(file_); }

  // Throws an Error, "file:line: what".
  [[noreturn]] void fail(int line, std::string_view what) const {
    text::Diagnostics(path()).fail(line, what);
  }

 private:
  text::File file_;
};

}  // namespace lshaped::cli
