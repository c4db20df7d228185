#pragma once

#include <span>
#include <vector>

#include "lshaped/decomposition/oracle.h"

namespace lshaped::decomposition {

// The matrix T, which turns the master's columns into a shift of the second stage's rows, and a
// support of the second stage into a cut.
class Linking {
 public:
  explicit Linking(lp::SparseMatrix technology);

  // Whether cuts would be clearly shorter in the tender χ = Tx than in x.
  [[nodiscard]] bool favours_tenders() const;
  // Adds χ and the rows that define it to the master (Wets 1984, (3.14)). Cuts are then in χ.
  void add_tenders(lp::Model& master);
  [[nodiscard]] bool has_tenders() const { return has_tenders_; }
  // Appends χ to a point, if there are tenders.
  void complete(std::vector<double>& x) const;

  // The master's columns that cuts use, and the second stage's rows that x moves.
  [[nodiscard]] const std::vector<int>& columns() const { return columns_; }
  [[nodiscard]] const std::vector<int>& rows() const { return rows_; }

  // shift ← −Tx
  void shift(std::span<const double> x, std::vector<double>& result) const;
  // The function value + duals·(−Tx − shift), of the master's columns.
  [[nodiscard]] Cut cut(int group, double value, std::span<const double> duals,
                        std::span<const double> shift) const;

 private:
  lp::SparseMatrix technology_;
  std::vector<int> columns_;
  std::vector<int> rows_;
  bool has_tenders_ = false;
};

}  // namespace lshaped::decomposition
