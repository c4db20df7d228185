#include "lp/src/factor/umfpack_loader.h"

#include "lp/src/factor/nucleus.h"
#include "lshaped/base/internal/plugin.h"

namespace lshaped::lp {

std::unique_ptr<Factorization> make_umfpack() {
  static const auto make = reinterpret_cast<Factorization* (*)(double singularity_tolerance)>(
      load_plugin("liblshaped_umfpack.so", "lshaped_new_umfpack",
                  "the factorization 'umfpack' needs liblshaped_umfpack.so, which is built where "
                  "SuiteSparse (libsuitesparse-dev) is installed"));
  return std::unique_ptr<Factorization>(make(kSingularityTolerance));
}

}  // namespace lshaped::lp
