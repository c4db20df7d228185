#pragma once

#include <optional>
#include <span>
#include <vector>

#include "decomposition/src/gub/working_basis.h"
#include "lshaped/decomposition/internal/master_lp.h"

namespace lshaped::decomposition {

// Minimises cost·x plus the highest cut of each group over a polyhedron, by the primal simplex
// method for piecewise-linear objectives (Fourer 1985). It starts from any point, which need not be
// a vertex. None of its verdicts is a proof.
class GubSimplex {
 public:
  enum class Verdict : std::uint8_t {
    kOptimal,
    kGoodEnough,  // As Effort allows.
    kLimit,
    kNoOptimum,  // The LP looks infeasible or unbounded.
    kLost,       // To rounding.
  };

  // Borrows the limits and the cuts. Points and costs are padded to dense::kBlock.
  GubSimplex(std::vector<double> costs, const Polyhedron& limits, const CutTable& cuts,
             double feasibility_tolerance);
  GubSimplex(const GubSimplex&) = delete;
  GubSimplex& operator=(const GubSimplex&) = delete;

  void forget_cuts();                          // Needed after some were removed.
  void forget_basis() { has_basis_ = false; }  // Needed after the rows have changed.
  [[nodiscard]] bool has_basis() const { return has_basis_; }
  void restart_at(std::span<const double> x);
  Verdict solve(const Run& run, const Effort& effort);  // From its own point.

  [[nodiscard]] std::span<const double> point() const { return x_; }
  // After an optimum: the same vertex without the cuts' perturbation, if that is feasible.
  [[nodiscard]] std::optional<std::vector<double>> exact_vertex();
  [[nodiscard]] const Envelope& envelope() const { return envelope_; }
  [[nodiscard]] const WorkingBasis& basis() const { return basis_; }
  // After an optimum: by slot, as in WorkingBasis::solve_multipliers().
  [[nodiscard]] std::span<const double> multipliers() const { return multipliers_; }
  [[nodiscard]] double work() const;

 private:
  // An edge along which the objective falls.
  struct Entering {
    int slot;
    double slope;         // Along the edge. The move is against its sign.
    bool is_key = false;  // Whether the key of the slot's cut is to fall below all its ties.
  };
  // The first limit in the way.
  struct Block {
    double step = kInfinity;
    Active limit;
  };

  void prepare();
  bool make_feasible();
  [[nodiscard]] int side_of(int variable, double value) const;
  [[nodiscard]] bool is_feasible(std::span<const double> x) const;
  Verdict iterate(const Run& run);
  bool pivot(Entering entering);
  [[nodiscard]] bool is_good_enough() const;

  std::optional<Entering> price();
  std::optional<Entering> choose(double least_slope, bool is_phase_one);
  void swap_key(const Entering& entering);
  void leave(Entering entering);
  Block find_block();
  void move(double step);

  std::vector<double> costs_;
  const Polyhedron& limits_;
  const CutTable& cuts_;
  double tolerance_;
  Envelope envelope_;
  WorkingBasis basis_;
  bool has_basis_ = false;

  std::vector<double> x_;
  std::vector<double> gradient_;
  std::vector<double> direction_;
  std::vector<double> values_;  // By variable, as is the next.
  std::vector<double> rates_;
  std::vector<double> multipliers_;  // By slot, as is the next.
  std::vector<double> lengths_;
  std::vector<double> tied_shares_;  // By group: the sum of its ties' multipliers.

  // Of the solve under way.
  std::int64_t pivots_left_ = 0;
  Effort effort_;
  double objective_ = 0;
  double gain_ = 0;
  double recent_gain_ = 0;

  double work_ = 0;
};

}  // namespace lshaped::decomposition
