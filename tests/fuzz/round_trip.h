#pragma once

#include <sstream>

#include "lshaped/lp/mps.h"
#include "tests/fuzz/target.h"

namespace lshaped::fuzz {

// The model must be valid, and come back from the MPS that is written for it.
inline void check_round_trip(const lp::QuadraticModel& model) {
  const lp::Model& before = model.linear;
  lp::validate(before);
  for (int i = 0; i < before.rows(); ++i) {
    const double width = before.row_upper[i] - before.row_lower[i];
    if (width < 0 || (width > 9e19 && width < kInfinity)) return;  // MPS cannot state that.
  }
  std::ostringstream out;
  lp::write_qps(model, out);
  const auto [after, hessian] = lp::read_qps(MemoryFile(out.str()).path());
  require(after.sense == before.sense && after.constant == before.constant &&
              after.cost == before.cost && hessian.entries == model.hessian.entries,
          "the objective comes back");
  require(after.column_lower == before.column_lower && after.column_upper == before.column_upper &&
              after.integer_columns == before.integer_columns,
          "the columns come back");
  require(after.matrix == before.matrix, "the matrix comes back");
}

}  // namespace lshaped::fuzz
