#pragma once

#include <memory>
#include <span>
#include <string>

#include "lshaped/lp/factorization.h"

// UMFPACK is under the GPL and brings a BLAS with it, so it lives in a shared library of its own
// (lp/umfpack/), which is loaded when it is first chosen.
namespace lshaped::lp {

// What that library exports as lshaped_new_umfpack. The caller owns the result.
using NewUmfpack = Factorization* (*)(double singularity_tolerance);

// Loads the first of the files that can be loaded, for good. Throws an Error if none can.
NewUmfpack load_umfpack(std::span<const std::string> files);

// Looks beside the running program, on the dynamic loader's path, and where the build put it.
std::unique_ptr<Factorization> make_umfpack();

}  // namespace lshaped::lp
