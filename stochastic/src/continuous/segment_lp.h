#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lshaped/base/internal/run.h"
#include "lshaped/decomposition/oracle.h"
#include "lshaped/lp/basis.h"
#include "stochastic/src/continuous/row_loss.h"

namespace lshaped::stochastic {

// Where a method for simple recourse begins.
struct SimpleStart {
  std::vector<double> point;  // With the tenders. Empty if the mean-value LP has no optimum.
  std::vector<decomposition::Cut> cuts;  // Each row's asymptotes, and its tangents near the point.
  // For a master of the first stage, a θ for each row, and those cuts. Empty if there is none.
  lp::Basis basis;
};

// Solves LPs in which each row's loss is piecewise linear, with a bounded column for each segment.
// Their segments close in on the optimum, until it is within about the relative gap. Where rows
// share a resource, one pivot of such an LP passes the breakpoints of them all. A master of cuts
// needs a pivot for each, and learns of only a few rows in an iteration.
// Without a gap it ends at Beale's start. `first` has a column for each loss's tender, and they are
// the last.
SimpleStart start_by_segments(const lp::Model& first, std::span<const RowLoss> losses,
                              std::optional<double> gap, const lp::Options& kernel, const Run& run);

}  // namespace lshaped::stochastic
