#pragma once

#include <memory>
#include <string_view>

#include "lshaped/lp/model.h"
#include "lshaped/verify/internal/evidence.h"
#include "verify/src/check/sum.h"

namespace lshaped::verify {

// A basis, factorized by Eigen. It only proposes points, which must then be checked.
class BasicSolution {
 public:
  // Borrows the letters. Rejects a basis that has the wrong size or is singular.
  BasicSolution(const lp::Model& model, std::string_view states);
  ~BasicSolution();

  // The model may have other bounds by now. An earlier stage adds `tender` to its rows.
  [[nodiscard]] Vector solve(const lp::Model& model, const Sums& tender) const;

 private:
  struct Factors;

  std::string_view states_;
  std::vector<int> columns_;  // Basic.
  std::vector<int> rows_;     // Nonbasic.
  std::unique_ptr<Factors> factors_;
};

}  // namespace lshaped::verify
