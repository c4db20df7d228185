#pragma once

#include <span>
#include <vector>

#include "lshaped/decomposition/internal/linking.h"
#include "lshaped/decomposition/internal/subproblem.h"
#include "stochastic/src/two_stage/box.h"

namespace lshaped::stochastic {

// A first-stage point or direction, as the second stage sees it. Threads only read it.
struct Pass {
  void aim(const TwoStage& problem, const decomposition::Linking& linking,
           std::span<const double> x, bool is_direction);

  // Makes `result` the shift of a scenario's rows, h − h₀ − Tx.
  void shift_of(const TwoStage& problem, std::span<const double> coordinates,
                std::vector<double>& result) const {
    result = shift;
    for (std::size_t c = 0; c < weights.size(); ++c)
      result[problem.coordinates[c].row] += weights[c] * coordinates[c];
  }

  int number = 0;  // It changes whenever x does.

  std::vector<double> shift;    // −Tx, with the core's T.
  std::vector<double> weights;  // The shift that a unit of each coordinate causes.
  bool weights_vary = false;    // From pass to pass.
  // The point at which a cut takes the value of its tally, which for a ray is 0, and −T times it.
  std::vector<double> anchor;
  std::vector<double> anchor_shift;
};

// The sum over a piece's scenarios that becomes its optimality cut, or what prevented that.
class Tally {
 public:
  explicit Tally(const TwoStage& problem);

  void clear();
  // Scenarios that share their duals. `value` and `coordinates` are their conditional means.
  void add(double probability, double value, std::span<const double> duals,
           std::span<const double> coordinates);
  // Any outcome of one scenario's LP. Returns whether there is a point in going on.
  bool add(const Scenario& scenario, const decomposition::Support& support);

  [[nodiscard]] Status status() const { return status_; }
  [[nodiscard]] bool is_exact() const { return is_exact_; }  // Or else the value may be too low.
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] const Scenario& infeasible_scenario() const { return infeasible_; }
  // The feasibility cut if there is one, or else the optimality cut for `group`.
  [[nodiscard]] decomposition::Cut cut(int group, const decomposition::Linking& linking,
                                       const Pass& pass) const;

 private:
  const TwoStage& problem_;
  std::vector<int> technology_coordinates_;  // By ascending columns of T.
  Status status_ = Status::kOptimal;
  bool is_exact_ = true;
  double value_ = 0;
  std::vector<double> duals_;
  std::vector<double> technology_slopes_;
  Scenario infeasible_;
};

// cut ← cut + other
void accumulate(decomposition::Cut& cut, const decomposition::Cut& other);

}  // namespace lshaped::stochastic
