#include "lp/src/simplex/row_copy.h"

#include <numeric>
#include <utility>

namespace lshaped::lp {

void RowCopy::build(const SparseMatrix& matrix, std::span<const State> states) {
  starts_.assign(matrix.rows + 1, 0);
  for (const Entry& entry : matrix.entries) ++starts_[entry.index + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  first_basic_.assign(starts_.begin(), starts_.end() - 1);
  next_.assign(starts_.begin() + 1, starts_.end());
  const std::size_t size = matrix.entries.size();
  columns_.resize(size);
  values_.resize(size);
  places_.resize(size);
  sources_.resize(size);
  for (int j = 0; j < matrix.columns(); ++j) {
    const bool basic = states[j] == State::kBasic;
    for (int k = matrix.starts[j], end = matrix.starts[j + 1]; k < end; ++k) {
      const auto [i, value] = matrix.entries[k];
      const int place = basic ? --next_[i] : first_basic_[i]++;
      columns_[place] = j;
      values_[place] = value;
      sources_[place] = k;
      places_[k] = place;
    }
  }
}

void RowCopy::move(const SparseMatrix& matrix, int column, bool to_basic) {
  for (int k = matrix.starts[column], end = matrix.starts[column + 1]; k < end; ++k) {
    int& border = first_basic_[matrix.entries[k].index];
    const int from = places_[k];
    const int to = to_basic ? --border : border++;
    std::swap(columns_[from], columns_[to]);
    std::swap(values_[from], values_[to]);
    std::swap(sources_[from], sources_[to]);
    places_[sources_[from]] = from;
    places_[k] = to;
  }
}

int RowCopy::multiply_nonbasic(const SparseVector& y, SparseVector& result) const {
  result.clear();
  int work = 0;
  for (const int i : y.nonzeros()) work += first_basic_[i] - starts_[i];
  const auto for_each_term = [&](auto add) {
    const int* const columns = columns_.data();
    const double* const values = values_.data();
    for (const int i : y.nonzeros()) {
      const double multiple = y[i];
      for (int k = starts_[i], end = first_basic_[i]; k < end; ++k)
        add(columns[k], multiple * values[k]);
    }
  };
  if (work < result.size()) {
    for_each_term([&](int j, double term) { result.add(j, term); });
  } else {
    for_each_term([dense = result.dense()](int j, double term) { dense[j] += term; });
    result.reindex();
  }
  return work;
}

void RowCopy::subtract_product(const SparseVector& y, std::span<double> result) const {
  for (const int i : y.nonzeros()) {
    const double multiple = y[i];
    for (int k = starts_[i], end = starts_[i + 1]; k < end; ++k)
      result[columns_[k]] -= multiple * values_[k];
  }
}

}  // namespace lshaped::lp
