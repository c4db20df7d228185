#pragma once

#include <string>

namespace lshaped {

// A symbol of a shared library that is loaded when it is first needed, and stays. The file is
// sought beside the running program or module, in ../lib from there, and on the dynamic loader's
// path. Throws an Error that begins with `need` if it cannot be loaded.
void* load_plugin(const std::string& file, const char* symbol, const std::string& need);

}  // namespace lshaped
