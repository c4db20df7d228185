#include "cli/input/text_file.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

#include "cli/text.h"
#include "lshaped/lp/error.h"

namespace lshaped::cli {

TextFile::TextFile(std::string path) : path_(std::move(path)) {
  std::ifstream in(path_);
  if (!in) throw Error(path_ + ": cannot open: " + std::strerror(errno));
  std::ostringstream bytes;
  bytes << in.rdbuf();
  text_ = as_utf8(bytes.str());
}

std::vector<std::string_view> TextFile::lines() const {
  std::vector<std::string_view> lines;
  for (std::string_view rest = text_; !rest.empty();) {
    lines.push_back(rest.substr(0, rest.find('\n')));
    rest.remove_prefix(std::min(lines.back().size() + 1, rest.size()));
  }
  return lines;
}

void TextFile::fail(int line, const std::string& what) const {
  throw Error(path_ + ':' + std::to_string(line) + ": " + what);
}

}  // namespace lshaped::cli
