#pragma once

#include <memory>
#include <span>

#include "lshaped/base/internal/run.h"
#include "lshaped/decomposition/dantzig_wolfe.h"
#include "lshaped/lp/factorization.h"

namespace lshaped::decomposition {

// As the public function, within a run.
DantzigWolfeResult solve(const BlockAngularProgram& program, const DantzigWolfeOptions& options,
                         const Run& run);

// A factorization that keeps the basis of such a program in the compact form of Wets (1984).
std::unique_ptr<lp::Factorization> make_compact_basis(std::span<const int> row_blocks);

}  // namespace lshaped::decomposition
