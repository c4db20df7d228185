#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "stochastic/src/sddp/future.h"

namespace lshaped::stochastic::sddp {

// A dual feasible basis of a small node's LP, with its explicit inverse. It serves each outcome for
// which it is feasible, and trickles down to the next by dual pivots (Wets 1984, §4). Its only
// cuts are those that bind: a violated one joins as the row that leaves, and a slack one is
// dropped. Its variables are numbered as in a Start.
//
// Nothing rests on the pivots. A value is what weak duality proves from the node's own numbers, and
// a function returns false where that fails. The basis is then of no further use.
class DenseBasis {
 public:
  static constexpr int kMostRows = 128;  // With the cuts that can bind.
  static bool fits(const Node& node, int groups);

  // Borrows the node and the cuts.
  DenseBasis(const Node& node, const CutView& cuts, lp::Deferral deferral, double tolerance);

  // Takes the basis, for the LP of this state and outcome.
  bool start(const Start& start, std::span<const double> state, std::span<const double> numbers);
  bool move_to(std::span<const double> state, std::span<const double> numbers);
  // As StageSolver::solve().
  bool solve(double allowed);
  // Whether the last solve's point meets the rows.
  [[nodiscard]] bool is_accurate() const;

  [[nodiscard]] double bound() const { return bound_; }
  [[nodiscard]] std::span<const double> values() const { return values_; }
  [[nodiscard]] std::span<const double> reduced_costs() const { return reduced_costs_; }
  [[nodiscard]] std::int64_t pivots() const { return pivots_; }
  [[nodiscard]] Start snapshot() const;

 private:
  [[nodiscard]] int cuts() const { return size_ - rows_; }
  [[nodiscard]] double* inverse_row(int position) { return &inverse_[position * stride_]; }
  [[nodiscard]] std::span<double> slope_of(int cut) {
    return std::span(slopes_).subspan(cut * states_, states_);
  }
  template <class Visit>
  void for_each_entry(int variable, const Visit& visit) const;

  void set_numbers(std::span<const double> state, std::span<const double> numbers);
  void set_bounds(int variable, double lower, double upper);
  void shift(int variable, double value);
  void apply_shifts();
  bool invert();

  int choose_leaving();
  int add_violated_cut(double allowed);
  int add_cut(int group, double constant);
  void drop_cut(int position);
  void compute_pivot_row(int position);
  void solve_column(int variable);
  void exchange(int position, int entering);
  bool pivot(int position);

  void compute_duals();
  bool prove();

  const Node& node_;
  const CutView& cuts_;
  lp::Deferral deferral_;
  double tolerance_;
  int columns_;  // With the θs.
  int rows_;     // Without the cuts.
  int states_;
  int stride_;
  int size_ = 0;                    // Of the basis.
  std::vector<lp::Entry> entries_;  // The node's, with this outcome's coefficients.

  // By variable.
  std::vector<double> costs_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> values_;
  std::vector<double> reduced_costs_;
  std::vector<double> directions_;  // In which a nonbasic one may move: ±1, or else 0.
  std::vector<int> positions_;      // In the basis, or −1.
  std::vector<int> free_;           // The nonbasic ones without bounds.

  std::vector<int> basic_;  // By position.
  std::vector<double> inverse_;
  std::vector<double> lengths_;  // Of its rows, squared. Zero where that is not known.
  std::vector<int> groups_;      // By cut, as are the next.
  std::vector<double> slopes_;

  std::vector<double> residuals_;  // By row: what moves of nonbasic variables have yet to cause.
  std::vector<double> pivot_row_;
  std::vector<double> ratios_;
  std::vector<double> column_;
  std::vector<double> state_;

  bool is_usable_ = true;
  bool are_duals_proven_ = false;
  double bound_ = 0;
  std::int64_t pivots_ = 0;
  int updates_ = 0;  // Since the inversion.
};

}  // namespace lshaped::stochastic::sddp
