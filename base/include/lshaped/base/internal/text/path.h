#pragma once

#include <string>

namespace lshaped::text {

// In lower case, with its dot.
std::string extension_of(const std::string& path);

// The name, without a folder, of what a file holds: it may be a ".gz" file.
std::string unpacked_name(const std::string& path);

inline std::string unpacked_extension_of(const std::string& path) {
  return extension_of(unpacked_name(path));
}

}  // namespace lshaped::text
