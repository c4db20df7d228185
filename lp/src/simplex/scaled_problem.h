#pragma once

#include <span>
#include <vector>

#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/lp/model.h"
#include "lshaped/lp/simplex.h"

namespace lshaped::lp {

// The LP that the simplex method solves: minimise cost·z with [A −I] z = 0 and lower ≤ z ≤ upper.
// Every scale is a power of two, so it holds the model's numbers without rounding, and a residual
// computed here is exactly that of the unscaled data.
struct ScaledProblem {
  ScaledProblem(const Model& model, bool scaling);

  [[nodiscard]] int rows() const { return matrix.rows; }
  [[nodiscard]] int variables() const { return matrix.columns(); }
  [[nodiscard]] int columns() const { return variables() - rows(); }

  // What a variable's reduced cost is multiplied by to give the model's.
  [[nodiscard]] double dual_scale(int variable) const { return cost_scale / scale[variable]; }
  [[nodiscard]] Model unscaled() const;

  void set_scaled_cost(int column, double value);
  // These take unscaled numbers.
  SparseMatrix add_rows(std::span<const Row> new_rows);  // Returns them scaled, as columns.
  void add_columns(std::span<const Column> new_columns);
  // Returns the entry's place in the matrix, or −1 if the edit is pending. A new entry is, and so
  // is any edit after it. They must be merged before anything else uses the matrix.
  int set_coefficient(int row, int column, double value);
  [[nodiscard]] std::size_t pending() const { return pending_.size(); }
  void merge_pending();
  // Keeps the variables listed, which ascend. A row goes with its variable.
  void keep(std::span<const int> kept);

  [[nodiscard]] bool is_outgrown() const;
  // Scales afresh if the matrix has outgrown its scales, and says whether it did.
  bool rescale_if_outgrown();
  // Returns to the model's own units for good, and says whether that is a change.
  bool give_up_scaling();

  SparseMatrix matrix;
  std::vector<double> cost;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> scale;  // The model's value of a variable is this times the one here.
  double cost_scale = 1;      // The same for the objective; negative for a maximisation.
  double constant = 0;
  double least_cost = kInfinity;  // Every cost but noise has a magnitude between these.
  double greatest_cost = 0;

 private:
  void rescale();
  void unscale();
  void change_units(const std::vector<double>& units);
  void change_cost_unit(double unit);  // It also finds the range of the costs.

  bool scaling_;
  std::size_t scaled_nonzeros_ = 0;
  std::vector<bool> was_empty_;       // Of each column, when its scale was chosen.
  bool has_unscaled_column_ = false;  // One of those has entries now.
  std::vector<Triplet> pending_;
};

}  // namespace lshaped::lp
