#include "lp/src/simplex/row_copy.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

namespace lshaped::lp {
namespace {

// A row of the tableau is held full if it takes a multiplication for each so many variables.
constexpr int kVariablesPerTerm = 6;

bool is_dense(const SparseMatrix& matrix) {
  const int n = matrix.columns() - matrix.rows;
  const double size = static_cast<double>(n) * matrix.rows;
  // Zeros are cheap to multiply by, but not to fetch from beyond the cache.
  return matrix.starts[n] > (size < 1e6 ? 0.12 : 0.5) * size;
}

}  // namespace

void RowCopy::build(const SparseMatrix& matrix, std::span<const State> states) {
  const int n = matrix.columns() - matrix.rows;
  is_dense_ = is_dense(matrix);
  if (!is_dense_) return build_sparse(matrix, states);
  dense_.assign(matrix.rows, n);
  for (int j = 0; j < n; ++j) {
    for (const auto [i, value] : matrix.column(j)) dense_[i][j] = value;
  }
  is_nonbasic_.clear();
  for (const State state : states) is_nonbasic_.push_back(state == State::kBasic ? 0 : 1);
}

void RowCopy::build_sparse(const SparseMatrix& matrix, std::span<const State> states) {
  starts_.assign(matrix.rows + 1, 0);
  for (const Entry& entry : matrix.entries) ++starts_[entry.index + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  first_basic_.assign(starts_.begin(), starts_.end() - 1);
  next_.assign(starts_.begin() + 1, starts_.end());
  const std::size_t size = matrix.entries.size();
  columns_.resize(size);
  values_.resize(size);
  places_.resize(size);
  offsets_.resize(size);
  for (int j = 0; j < matrix.columns(); ++j) {
    const bool basic = states[j] == State::kBasic;
    for (int k = matrix.starts[j], end = matrix.starts[j + 1]; k < end; ++k) {
      const auto [i, value] = matrix.entries[k];
      const int place = basic ? --next_[i] : first_basic_[i]++;
      columns_[place] = j;
      values_[place] = value;
      offsets_[place] = k - matrix.starts[j];
      places_[k] = place;
    }
  }
}

void RowCopy::add_rows(const SparseMatrix& matrix, const SparseMatrix& rows,
                       std::span<const State> states) {
  if (is_dense(matrix) != is_dense_) return build(matrix, states);
  const int n = matrix.columns() - matrix.rows;
  const int first = matrix.rows - rows.columns();
  if (is_dense_) {
    dense_.grow(matrix.rows, n);
    for (int i = first; i < matrix.rows; ++i) {
      for (const auto [j, value] : rows.column(i - first)) dense_[i][j] = value;
    }
    is_nonbasic_.resize(states.size(), 0);
    return;
  }
  std::vector<std::pair<int, int>> added;  // Their places in the matrix, and here.
  added.reserve(matrix.entries.size() - columns_.size());
  for (int i = first; i < matrix.rows; ++i) {
    const auto append = [&](int j) {
      int k = matrix.starts[j + 1] - 1;
      while (matrix.entries[k].index != i) --k;
      added.emplace_back(k, static_cast<int>(columns_.size()));
      columns_.push_back(j);
      values_.push_back(matrix.entries[k].value);
      offsets_.push_back(k - matrix.starts[j]);
    };
    for (const bool basic : {false, true}) {
      if (basic) first_basic_.push_back(static_cast<int>(columns_.size()));
      for (const Entry& entry : rows.column(i - first)) {
        if ((states[entry.index] == State::kBasic) == basic) append(entry.index);
      }
    }
    append(n + i);
    starts_.push_back(static_cast<int>(columns_.size()));
  }
  std::ranges::sort(added);
  auto unmoved = std::ssize(places_);
  places_.resize(columns_.size());
  for (auto shift = std::ssize(added); shift > 0; --shift) {
    const auto [k, place] = added[shift - 1];
    const auto end = places_.begin() + std::exchange(unmoved, k + 1 - shift);
    std::move_backward(places_.begin() + unmoved, end, end + shift);
    places_[k] = place;
  }
}

void RowCopy::update_entry(const SparseMatrix& matrix, int column, int place_in_matrix) {
  const auto [row, value] = matrix.entries[place_in_matrix];
  (is_dense_ ? dense_[row][column] : values_[places_[place_in_matrix]]) = value;
}

void RowCopy::move(const SparseMatrix& matrix, int column, bool to_basic) {
  if (is_dense_) {
    is_nonbasic_[column] = to_basic ? 0 : 1;
    return;
  }
  for (int k = matrix.starts[column], end = matrix.starts[column + 1]; k < end; ++k) {
    int& border = first_basic_[matrix.entries[k].index];
    const int from = places_[k];
    const int to = to_basic ? --border : border++;
    std::swap(columns_[from], columns_[to]);
    std::swap(values_[from], values_[to]);
    std::swap(offsets_[from], offsets_[to]);
    places_[matrix.starts[columns_[from]] + offsets_[from]] = from;
    places_[k] = to;
  }
}

void RowCopy::multiply_dense(const SparseVector& y) const {
  terms_.resize(y.count());
  std::ranges::transform(y.nonzeros(), terms_.begin(), [&](int i) { return Entry{i, y[i]}; });
  product_.assign(std::max(is_nonbasic_.size(), dense_.stride()), 0.0);
  dense_.add_combination(terms_, product_);
  const std::size_t n = is_nonbasic_.size() - y.size();
  for (const auto [i, value] : terms_) product_[n + i] = -value;
}

int RowCopy::count_terms(const SparseVector& y) const {
  if (is_dense_) return y.count() * static_cast<int>(dense_.stride() / 6);
  int terms = 0;
  for (const int i : y.nonzeros()) terms += first_basic_[i] - starts_[i];
  return terms;
}

int RowCopy::multiply_nonbasic(const SparseVector& y, TableauRow& result) const {
  if (is_dense_) {
    multiply_dense(y);
    std::transform(is_nonbasic_.begin(), is_nonbasic_.end(), product_.begin(),
                   result.start(true).dense().begin(), std::multiplies());
    return count_terms(y) + result.size();
  }
  const int work = count_terms(y);
  const auto for_each_term = [&](auto add) {
    const int* const columns = columns_.data();
    const double* const values = values_.data();
    for (const int i : y.nonzeros()) {
      const double multiple = y[i];
#pragma GCC unroll 4
      for (std::ptrdiff_t k = starts_[i], end = first_basic_[i]; k < end; ++k)
        add(columns[k], multiple * values[k]);
    }
  };
  SparseVector& sum = result.start(work >= result.size() / kVariablesPerTerm);
  if (result.is_full()) {
    for_each_term([dense = sum.dense()](int j, double term) { dense[j] += term; });
  } else {
    for_each_term([&](int j, double term) { sum.add(j, term); });
  }
  return work;
}

void RowCopy::subtract_product(const SparseVector& y, std::span<double> result) const {
  if (is_dense_) {
    multiply_dense(y);
    for (std::size_t j = 0; j < result.size(); ++j) result[j] -= product_[j];
    return;
  }
  for (const int i : y.nonzeros()) {
    const double multiple = y[i];
    for (int k = starts_[i], end = starts_[i + 1]; k < end; ++k)
      result[columns_[k]] -= multiple * values_[k];
  }
}

}  // namespace lshaped::lp
