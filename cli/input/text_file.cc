#include "cli/input/text_file.h"

#include <algorithm>
#include <utility>

#include "lp/src/text/lines.h"
#include "lshaped/lp/error.h"

namespace lshaped::cli {

TextFile::TextFile(std::string path) : path_(std::move(path)) {
  const text::File file(path_);
  const std::string_view raw = file.text();
  text_.reserve(raw.size());
  for (std::size_t i = 0; i < raw.size(); ++i) {
    if (!raw.substr(i).starts_with("\r\n")) text_ += raw[i] == '\r' ? '\n' : raw[i];
  }
}

std::vector<std::string_view> TextFile::lines() const {
  std::vector<std::string_view> lines;
  for (std::string_view rest = text_; !rest.empty();) {
    lines.push_back(rest.substr(0, rest.find('\n')));
    if (std::ssize(lines.back()) > text::kMaxLineLength) {
      text::Diagnostics(path_).fail(static_cast<int>(lines.size()), text::kLongLineError,
                                    {std::to_string(text::kMaxLineLength)});
    }
    rest.remove_prefix(std::min(lines.back().size() + 1, rest.size()));
  }
  return lines;
}

void TextFile::fail(int line, const std::string& what) const {
  throw Error(path_ + ':' + std::to_string(line) + ": " + what);
}

}  // namespace lshaped::cli
