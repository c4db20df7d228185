#pragma once

#include "lshaped/lp/model.h"
#include "lshaped/lp/status.h"

namespace lshaped::testing {

struct ExactAnswer {
  Status status = Status::kOptimal;
  double objective = 0;  // The nearest double, at an optimum.
};

// The answer for exactly the model's numbers, by a simplex method in rational arithmetic that
// shares no code with the solver. Integer columns, which need finite bounds, are enumerated.
ExactAnswer solve_exactly(const lp::Model& model);

}  // namespace lshaped::testing
