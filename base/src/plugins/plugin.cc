#include "lshaped/base/internal/plugin.h"

#include <dlfcn.h>

#include <array>

#include "lshaped/base/error.h"

namespace lshaped {

void* load_plugin(const std::string& file, const char* symbol, const std::string& need) {
  std::string reasons;
  for (const char* folder : std::array{"$ORIGIN/", "$ORIGIN/../lib/", ""}) {
    void* const library = dlopen((folder + file).c_str(), RTLD_NOW | RTLD_LOCAL);
    void* const address = library != nullptr ? dlsym(library, symbol) : nullptr;
    if (address != nullptr) return address;
    reasons.append("\n  ").append(dlerror());
  }
  throw Error(need + ":" + reasons);
}

}  // namespace lshaped
