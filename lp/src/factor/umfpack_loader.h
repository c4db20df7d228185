#pragma once

#include <memory>

#include "lshaped/lp/factorization.h"

// UMFPACK is under the GPL and brings a BLAS with it, so it lives in a shared library of its own
// (lp/umfpack/), which is loaded when it is first chosen.
namespace lshaped::lp {

std::unique_ptr<Factorization> make_umfpack();

}  // namespace lshaped::lp
