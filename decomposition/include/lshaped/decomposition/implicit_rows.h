#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lshaped/decomposition/options.h"
#include "lshaped/lp/model.h"
#include "lshaped/lp/simplex.h"

namespace lshaped::decomposition {

using RowFinder = std::function<std::vector<lp::Row>(std::span<const double>)>;

// Rows that are too many to list, perhaps infinitely many: an I-shaped program (Van Slyke and Wets
// 1969, §4). Each function may return any rows of the program; those that are not violated are
// passed over.
struct ImplicitRows {
  // At least one row that the point violates by more than the feasibility tolerance, if there is
  // one. The tolerance is a share of max(1, |bound|).
  RowFinder at_point;
  // At least one row that is violated far along the direction, if there is one. It may be empty
  // where the model alone is bounded.
  RowFinder along_ray;
};

// Optimises the model subject to the implicit rows as well. Throws an Error if the model, the
// options or a row is invalid, or if a function that is needed is empty.
Result solve(const lp::Model& model, const ImplicitRows& rows, const Options& options = {});

}  // namespace lshaped::decomposition
