#include "lp/src/factor/umfpack_loader.h"

#include <dlfcn.h>

#include <array>

#include "lp/src/factor/nucleus.h"
#include "lshaped/lp/error.h"

namespace lshaped::lp {

NewUmfpack load_umfpack(std::span<const std::string> files) {
  std::string reasons;
  for (const std::string& file : files) {
    void* const library = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
    void* const symbol = library != nullptr ? dlsym(library, "lshaped_new_umfpack") : nullptr;
    if (symbol != nullptr) return reinterpret_cast<NewUmfpack>(symbol);
    reasons.append("\n  ").append(dlerror());
  }
  throw Error(
      "the factorization 'umfpack' needs liblshaped_umfpack.so, which is built where SuiteSparse "
      "(libsuitesparse-dev) is installed and belongs beside the program:" +
      reasons);
}

std::unique_ptr<Factorization> make_umfpack() {
  static const NewUmfpack make = load_umfpack(
      std::array<std::string, 3>{"$ORIGIN/liblshaped_umfpack.so", "liblshaped_umfpack.so",
                                 LSHAPED_BUILD_FOLDER "/liblshaped_umfpack.so"});
  return std::unique_ptr<Factorization>(make(kSingularityTolerance));
}

}  // namespace lshaped::lp
