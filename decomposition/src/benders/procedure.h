#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "lshaped/base/internal/run.h"
#include "lshaped/decomposition/benders.h"
#include "lshaped/lp/simplex.h"

namespace lshaped::decomposition {

// An element of a ray, or of the component d² of a d-row, that is below this is rounding.
inline constexpr double kZeroRate = 1e-9;

// What the subproblem says about one y.
struct SubproblemResult {
  Status status = Status::kOptimal;  // Of the problem in x, (5.1).
  // The first is an optimal vertex (1, u) or a ray (0, v) that proves infeasibility. The others
  // are offered: they may be slack, or not even in C.
  std::vector<Multipliers> points;
  std::optional<double> value;  // The minimum, where it is known without a cut's cancellation.
};

// The second part of Benders's iterative step. The subproblem is a minimisation whose row limits
// shift by s = −F(y), and no bounds of it cross.
class Procedure {
 public:
  Procedure(const lp::Model& model, const BendersOptions& options, const Run& run);
  virtual ~Procedure() = default;

  SubproblemResult at(std::span<const double> shift);

 protected:
  virtual SubproblemResult solve(std::span<const double> shift) = 0;
  // Solves the simplex's LP. For §6, `read` gives the multipliers of an intermediate basis.
  Status solve_lp(const std::function<Multipliers()>& read);

  lp::Simplex simplex_;

 private:
  Run run_;
  std::size_t extra_cuts_;
  std::deque<Multipliers> intermediate_;
};

std::unique_ptr<Procedure> make_dual_procedure(const lp::Model& subproblem,
                                               const BendersOptions& options, const Run& run);
// `is_linked` tells the rows that depend on y.
std::unique_ptr<Procedure> make_primal_procedure(const lp::Model& subproblem,
                                                 const std::vector<bool>& is_linked,
                                                 const BendersOptions& options, const Run& run);

// The dual objective of min q·x with L ≤ Ax ≤ U, if (u₀, u) is in the cone C of Benders's (2.1).
// So when the limits shift by s, u₀ times the minimum is at least this number less u·s.
// Scales the point so that u₀ = 1 or else max |u| = 1, and clears rounding errors.
std::optional<double> dual_objective(const lp::Model& subproblem, Multipliers& point,
                                     double tolerance);

// Splits a ray into parts whose rows share no column of x. Each is a ray too, and their cuts
// together are stronger than their sum. Elements up to `zero` are dropped.
std::vector<Multipliers> split_ray(const lp::Model& subproblem, const Multipliers& ray,
                                   double zero);

}  // namespace lshaped::decomposition
