#include "lshaped/base/internal/text/path.h"

#include <filesystem>

namespace lshaped::text {

std::string extension_of(const std::string& path) {
  std::string extension = std::filesystem::path(path).extension();
  for (char& c : extension) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return extension;
}

std::string unpacked_name(const std::string& path) {
  const std::filesystem::path whole(path);
  return extension_of(path) == ".gz" ? whole.stem() : whole.filename();
}

}  // namespace lshaped::text
