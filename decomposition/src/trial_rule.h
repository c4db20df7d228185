#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "decomposition/src/master.h"
#include "lp/src/deadline.h"

namespace lshaped::decomposition {

// What is known of the optimum, as a minimisation.
struct Bounds {
  double lower = -kInfinity;
  double upper = kInfinity;
  std::vector<double> best;  // The point that gave `upper`.
  double gap = 0;            // As in Options.

  [[nodiscard]] double tolerance() const { return gap * std::max(1.0, std::abs(upper)); }
  [[nodiscard]] bool are_closed() const {
    return upper < kInfinity && upper - lower <= tolerance();
  }
};

// A point for the oracle.
struct Trial {
  Status status = Status::kOptimal;  // The master's. With kUnbounded there is a ray too.
  std::vector<double> point;
  std::vector<double> ray;
  std::vector<double> estimates;  // The value of each θ; empty if some have no cut yet.
  double target = kInfinity;      // An objective above this is of no interest.
};

// Chooses trial points. This one takes the master's optimum; those derived from it stay nearer to
// the best point, and so avoid the wild early steps of the plain method.
class TrialRule {
 public:
  explicit TrialRule(Master& master) : master_(master) {}
  virtual ~TrialRule() = default;

  // Raises the lower bound where it learns a better one.
  virtual Trial propose(Bounds& bounds, const Deadline& deadline);

  // Comes before the bounds take note. The objective is +∞ where the point is infeasible.
  virtual void observe(const Bounds& /*bounds*/, const Trial& /*trial*/, double /*objective*/) {}
  virtual void add(std::span<const Cut> cuts) { master_.add(cuts); }
  virtual void remove_slack_cuts(int age) { master_.remove_slack_cuts(age); }
  // A last chance to raise the lower bound, when a run stops early.
  virtual void conclude(Bounds& /*bounds*/) {}
  [[nodiscard]] virtual double radius() const { return 0; }
  [[nodiscard]] virtual std::int64_t pivots() const { return master_.simplex().pivots(); }

 protected:
  static Trial solve(Master& master, const Limits& limits);

  Master& master_;
};

// `linking` lists the columns in which distance is measured; `model` is the master's.
std::unique_ptr<TrialRule> make_trust_region(Master& master, std::vector<int> linking,
                                             double radius);
std::unique_ptr<TrialRule> make_level_rule(Master& master, const lp::Model& model,
                                           std::vector<int> linking, const lp::Options& kernel);

}  // namespace lshaped::decomposition
