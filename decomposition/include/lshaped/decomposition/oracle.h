#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "lshaped/decomposition/options.h"
#include "lshaped/lp/model.h"

namespace lshaped::decomposition {

// An optimality cut says that a group's part of Q(x) is at least constant + slope·x.
// A feasibility cut says that constant + slope·x ≤ 0 wherever Q(x) < ∞.
struct Cut {
  static constexpr int kFeasibility = -1;

  int group = kFeasibility;
  double constant = 0;
  std::vector<lp::Entry> slope;
  std::shared_ptr<const void>
      origin;  // Anything that the oracle wants kept for as long as the cut.
};

struct Answer {
  // kOptimal comes with a value and an optimality cut for each group; kInfeasible with at least
  // one feasibility cut; kUnbounded says that Q is −∞. The others end the run.
  Status status = Status::kOptimal;
  double value = 0;
  bool exact = true;  // If not, the value is only a lower estimate.
  std::vector<Cut> cuts;
};

// A convex function Q of the master's columns, known through its cuts. It is a loss: it is added
// to an objective that is minimised, and subtracted from one that is maximised.
class Oracle {
 public:
  virtual ~Oracle() = default;

  // The number of parts whose sum is Q. It may be zero, where only feasibility matters.
  [[nodiscard]] virtual int groups() const { return 1; }
  // The columns that Q depends on. Empty means all.
  [[nodiscard]] virtual std::vector<int> linking_columns() const { return {}; }

  // Q(x), with cuts that are tight at x. A lower estimate will do if it exceeds `target`.
  virtual Answer at_point(std::span<const double> x, double target) = 0;
  // The rate at which Q grows far along a direction, with cuts that grow at that rate.
  virtual Answer along_ray(std::span<const double> direction) = 0;

  // The simplex pivots that it has made, for the result.
  [[nodiscard]] virtual std::int64_t pivots() const { return 0; }
  // As at_point(), given also what the cuts so far say of each part of Q(x); or nothing.
  virtual Answer with_estimates(std::span<const double> x, double target,
                                std::span<const double> /*estimates*/) {
    return at_point(x, target);
  }
};

// Optimises the master's objective with Q, by cutting planes (Van Slyke and Wets 1969, §2.3).
// Throws an Error if the master or the options are invalid.
Result solve(const lp::Model& master, Oracle& oracle, const Options& options = {},
             Stabilization stabilization = Stabilization::kNone);

}  // namespace lshaped::decomposition
