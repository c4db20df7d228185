#include "lshaped/decomposition/internal/linking.h"

#include <cmath>

#include "lshaped/base/internal/tolerances.h"

namespace lshaped::decomposition {

Linking::Linking(lp::SparseMatrix technology) : technology_(std::move(technology)) {
  std::vector<bool> moves(technology_.rows, false);
  for (int j = 0; j < technology_.columns(); ++j) {
    if (!technology_.column(j).empty()) columns_.push_back(j);
    for (const lp::Entry& entry : technology_.column(j)) moves[entry.index] = true;
  }
  for (int i = 0; i < technology_.rows; ++i) {
    if (moves[i]) rows_.push_back(i);
  }
}

bool Linking::favours_tenders() const { return 5 * rows_.size() < 4 * columns_.size(); }

void Linking::add_tenders(lp::Model& master) {
  const lp::SparseMatrix technology_rows = technology_.transposed();
  lp::SparseMatrix master_rows = master.matrix.transposed();
  master.row_names.clear();
  master.column_names.clear();
  columns_.clear();
  for (const int i : rows_) {
    columns_.push_back(master.add_column(0, -kInfinity, kInfinity));
    master.add_row(0, 0);
    master_rows.entries.push_back({master_rows.rows++, -1});
    master_rows.add_column(technology_rows.column(i));
  }
  master.matrix = master_rows.transposed();
  has_tenders_ = true;
}

void Linking::complete(std::vector<double>& x) const {
  if (!has_tenders_) return;
  std::vector<double> negated;
  shift(x, negated);
  for (const int i : rows_) x.push_back(-negated[i]);
}

void Linking::shift(std::span<const double> x, std::vector<double>& result) const {
  result.assign(technology_.rows, 0.0);
  for (int j = 0; j < technology_.columns(); ++j) {
    for (const auto [i, value] : technology_.column(j)) result[i] -= value * x[j];
  }
}

Cut Linking::cut(int group, double value, std::span<const double> duals,
                 std::span<const double> shift) const {
  Cut result{.group = group, .constant = value};
  result.slope.reserve(columns_.size());
  double largest = 0;
  for (const int i : rows_) largest = std::max(largest, std::abs(duals[i]));
  const auto dual = [&](int i) {
    return std::abs(duals[i]) > 0.01 * kCancelled * largest ? duals[i] : 0;
  };
  for (const int i : rows_) result.constant -= dual(i) * shift[i];
  for (std::size_t k = 0; k < columns_.size(); ++k) {
    double slope = has_tenders_ ? -dual(rows_[k]) : 0;
    double magnitude = 0;
    if (!has_tenders_) {
      for (const auto [i, entry] : technology_.column(columns_[k])) {
        slope -= dual(i) * entry;
        magnitude += std::abs(dual(i) * entry);
      }
    }
    if (std::abs(slope) > kCancelled * magnitude) result.slope.push_back({columns_[k], slope});
  }
  return result;
}

}  // namespace lshaped::decomposition
