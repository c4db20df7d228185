#pragma once

#include <span>
#include <vector>

#include "lshaped/lp/model.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// A copy of a core model, without names, in which any of some locations is found in constant time.
// Its matrix is stored by rows, and has an entry, if only a zero, for each of the locations.
class EditableCore {
 public:
  EditableCore(const lp::Model& core, std::span<const Location> locations);
  EditableCore(const EditableCore&) = delete;
  EditableCore& operator=(const EditableCore&) = delete;

  // Each entry's index is one of the locations. The values set before go back to the core's.
  void set(std::span<const lp::Entry> values);
  // Overwrites the numbers of the model that this was made from.
  void copy_to(lp::Model& core) const;

  [[nodiscard]] double value(int location) const { return *places_[location]; }
  [[nodiscard]] std::span<const lp::Entry> row(int i) const { return by_rows_.column(i); }
  [[nodiscard]] double row_lower(int i) const { return row_lower_[i] + shift_[i]; }
  [[nodiscard]] double row_upper(int i) const { return row_upper_[i] + shift_[i]; }
  [[nodiscard]] double column_lower(int j) const { return column_lower_[j]; }
  [[nodiscard]] double column_upper(int j) const { return column_upper_[j]; }
  [[nodiscard]] double cost(int j) const { return cost_[j]; }
  [[nodiscard]] double constant() const { return constant_; }

 private:
  double* find(const Location& location);

  lp::SparseMatrix by_rows_;
  std::vector<double> shift_;
  std::vector<double> row_lower_;
  std::vector<double> row_upper_;
  std::vector<double> column_lower_;
  std::vector<double> column_upper_;
  std::vector<double> cost_;
  double constant_;
  std::vector<double*> places_;
  std::vector<lp::Entry> replaced_;
};

// With an entry, zero if need be, for each random coefficient.
lp::SparseMatrix with_random_entries(lp::SparseMatrix matrix, std::span<const Location> locations);

}  // namespace lshaped::stochastic
