#include "lp/src/factor/nucleus.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/lp/sparse_vector.h"

namespace lshaped::lp {
namespace {

constexpr double kThreshold = 0.1;  // A pivot is at least this part of its column's largest entry.
constexpr int kSearchLength = 4;    // Rows and columns to examine once a pivot is in hand.
constexpr double kDenseAbove = 0.4;
constexpr int kSpareRoom = 4;

template <class Range>
auto& entry_in_row(Range column, int row) {
  auto entry = column.begin();
  while (entry->index != row) ++entry;
  return *entry;
}

}  // namespace

void Nucleus::CountLists::reset(int size) {
  size_ = size;
  next_.assign(2 * size + 1, -1);
  previous_.resize(size);
}

void Nucleus::CountLists::insert(int k, int count) {
  const int head = size_ + count;
  next_[k] = next_[head];
  previous_[k] = head;
  if (next_[k] >= 0) previous_[next_[k]] = k;
  next_[head] = k;
}

void Nucleus::CountLists::erase(int k) {
  next_[previous_[k]] = next_[k];
  if (next_[k] >= 0) previous_[next_[k]] = previous_[k];
}

void Nucleus::eliminate(const SparseMatrix& square) {
  load(square);
  for (int left = size_; left > 0; --left) {
    const bool has_singleton = columns_by_count_.first(1) >= 0 || rows_by_count_.first(1) >= 0;
    if (nonzeros_ > kDenseAbove * left * left && !has_singleton) return eliminate_dense();
    const std::optional<Pivot> pivot = find_pivot();
    if (!pivot) return;
    eliminate(*pivot);
  }
}

void Nucleus::load(const SparseMatrix& square) {
  size_ = square.rows;
  nonzeros_ = static_cast<double>(square.entries.size());
  work_ = 4 * nonzeros_;
  pivots_.clear();
  make_empty(multipliers_, size_);
  make_empty(pivot_rows_, size_);
  columns_.clear();
  rows_.clear();
  seen_.assign(size_, 0);
  for (const Entry& entry : square.entries) ++seen_[entry.index];
  for (const int count : seen_) rows_.add_list(count + kSpareRoom);
  for (int j = 0; j < size_; ++j) {
    columns_.add_list(static_cast<int>(square.column(j).size()) + kSpareRoom);
    for (const Entry& entry : square.column(j)) {
      columns_.push(j, entry);
      rows_.push(entry.index, j);
    }
  }
  columns_by_count_.reset(size_);
  rows_by_count_.reset(size_);
  for (int k = 0; k < size_; ++k) {
    columns_by_count_.insert(k, columns_.size(k));
    rows_by_count_.insert(k, rows_.size(k));
  }
  least_pivot_.assign(size_, -1);
  multiplier_.assign(size_, 0);
  seen_.assign(size_, 0);
  stamp_ = 0;
}

double Nucleus::least_pivot(int column) {
  if (least_pivot_[column] < 0) {
    double largest = 0;
    for (const Entry& entry : columns_[column]) largest = std::max(largest, std::abs(entry.value));
    least_pivot_[column] = std::max(kThreshold * largest, kSingularityTolerance);
  }
  return least_pivot_[column];
}

std::optional<Nucleus::Pivot> Nucleus::find_pivot() {
  std::optional<Pivot> best;
  std::int64_t least_fill = std::numeric_limits<std::int64_t>::max();
  int searched = 0;
  for (int count = 1; count <= size_; ++count) {
    const std::int64_t others = count - 1;
    const auto is_enough = [&] {
      return best && (++searched >= kSearchLength || least_fill <= others * others);
    };
    for (int j = columns_by_count_.first(count); j >= 0; j = columns_by_count_.next(j)) {
      const double least = least_pivot(j);
      for (const auto [i, value] : columns_[j]) {
        const std::int64_t fill = others * (rows_.size(i) - 1);
        if (fill >= least_fill || std::abs(value) < least) continue;
        least_fill = fill;
        best = {i, j, value};
      }
      if (is_enough()) return best;
    }
    for (int i = rows_by_count_.first(count); i >= 0; i = rows_by_count_.next(i)) {
      for (const int j : rows_[i]) {
        const std::int64_t fill = others * (columns_.size(j) - 1);
        if (fill >= least_fill) continue;
        const double value = entry_in_row(columns_[j], i).value;
        if (std::abs(value) < least_pivot(j)) continue;
        least_fill = fill;
        best = {i, j, value};
      }
      if (is_enough()) return best;
    }
  }
  return best;
}

void Nucleus::eliminate(const Pivot& pivot) {
  const int k = static_cast<int>(pivots_.size());
  pivots_.push_back(pivot);
  columns_by_count_.erase(pivot.column);
  for (const auto [i, value] : columns_[pivot.column]) {
    rows_by_count_.erase(i);
    rows_.erase(i, *std::ranges::find(rows_[i], pivot.column));
    if (i == pivot.row) continue;
    multiplier_[i] = value / pivot.value;
    multipliers_.entries.push_back({i, multiplier_[i]});
  }
  multipliers_.close_column();
  for (const int j : rows_[pivot.row]) {
    Entry& entry = entry_in_row(columns_[j], pivot.row);
    pivot_rows_.entries.push_back({j, entry.value});
    columns_.erase(j, entry);
  }
  pivot_rows_.close_column();
  nonzeros_ -= columns_.size(pivot.column) + rows_.size(pivot.row);

  for (const auto [j, value] : pivot_rows_.column(k)) {
    update_column(j, value, multipliers_.column(k));
    least_pivot_[j] = -1;
    columns_by_count_.erase(j);
    columns_by_count_.insert(j, columns_.size(j));
  }
  for (const Entry& entry : multipliers_.column(k)) {
    multiplier_[entry.index] = 0;
    rows_by_count_.insert(entry.index, rows_.size(entry.index));
  }
  work_ += 100;
}

void Nucleus::update_column(int column, double pivot_row_value,
                            std::span<const Entry> multipliers) {
  if (multipliers.empty()) return;
  const int stamp = ++stamp_;
  for (Entry& entry : columns_[column]) {
    entry.value -= pivot_row_value * multiplier_[entry.index];
    seen_[entry.index] = stamp;
  }
  for (const auto [i, multiplier] : multipliers) {
    if (seen_[i] == stamp) continue;
    columns_.push(column, {i, -pivot_row_value * multiplier});
    rows_.push(i, column);
    ++nonzeros_;
  }
  work_ += 20 + 2 * columns_.size(column) + static_cast<double>(multipliers.size());
}

// Partial pivoting on a copy stored by columns, the shortest first.
void Nucleus::eliminate_dense() {
  dense_rows_.clear();
  dense_columns_.clear();
  for (int count = 1; count <= size_ - std::ssize(pivots_); ++count) {
    for (int j = columns_by_count_.first(count); j >= 0; j = columns_by_count_.next(j)) {
      dense_columns_.push_back(j);
    }
    for (int i = rows_by_count_.first(count); i >= 0; i = rows_by_count_.next(i)) {
      seen_[i] = static_cast<int>(dense_rows_.size());
      dense_rows_.push_back(i);
    }
  }
  const std::size_t stride = dense_rows_.size();
  const std::size_t width = dense_columns_.size();
  dense_.assign(stride * width, 0.0);
  for (std::size_t c = 0; c < width; ++c) {
    for (const auto [i, value] : columns_[dense_columns_[c]]) dense_[c * stride + seen_[i]] = value;
  }

  // The rows still to be pivoted are the first `left`.
  for (std::size_t c = 0, left = stride; c < width && left > 0; ++c) {
    double* const column = &dense_[c * stride];
    const std::size_t r =
        std::max_element(column, column + left,
                         [](double a, double b) { return std::abs(a) < std::abs(b); }) -
        column;
    const double pivot = column[r];
    if (std::abs(pivot) < kSingularityTolerance) continue;
    pivots_.push_back({dense_rows_[r], dense_columns_[c], pivot});
    dense_rows_[r] = dense_rows_[--left];
    column[r] = column[left];
    for (std::size_t i = 0; i < left; ++i) {
      column[i] = std::abs(column[i]) > SparseVector::kTiny ? column[i] / pivot : 0;
      if (column[i] != 0) multipliers_.entries.push_back({dense_rows_[i], column[i]});
    }
    multipliers_.close_column();
    for (std::size_t later = c + 1; later < width; ++later) {
      double* const target = &dense_[later * stride];
      const double value = target[r];
      target[r] = target[left];
      if (std::abs(value) <= SparseVector::kTiny) continue;
      pivot_rows_.entries.push_back({dense_columns_[later], value});
      for (std::size_t i = 0; i < left; ++i) target[i] -= value * column[i];
      work_ += 4 + 0.4 * static_cast<double>(left);
    }
    pivot_rows_.close_column();
  }
}

}  // namespace lshaped::lp
