#pragma once

#include "lshaped/stochastic/solve.h"

// The methods of Wets (1984) that work on a rearranged extensive form. Each takes a valid program
// of two stages.
namespace lshaped::stochastic {

// Method::kDantzigWolfe or Method::kDualFactorization: §2.
Result solve_dual(const Program& program, const Options& options);

// Method::kTenders: the end of §3.
Result solve_by_tenders(const Program& program, const Options& options);

}  // namespace lshaped::stochastic
