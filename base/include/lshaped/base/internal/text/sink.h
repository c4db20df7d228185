#pragma once

#include <functional>
#include <ostream>
#include <string>

namespace lshaped::text {

using Writer = std::function<void(std::ostream&)>;

// Each throws an Error if anything cannot be written.
void write_standard_output(const Writer& write);

// Replaces the file at once, or not at all. A device, a pipe or an open descriptor, such as
// /dev/stdout, is written to in place.
void write_file(const std::string& path, const Writer& write);

// Throws the Error that write_file() would begin with, and changes nothing.
void require_writable(const std::string& path);

}  // namespace lshaped::text
