#include "lp/src/factor/lu_factors.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lshaped/lp/internal/matrix_edits.h"

namespace lshaped::lp {
namespace {

template <class Value>
bool is_tiny(const Value& value) {
  return magnitude(value) <= SparseVector::kTiny;
}

constexpr int kLongColumns = 32;       // Entries of L and U together.
constexpr double kMarkingShare = 0.4;  // Of the work of a flat solve.

}  // namespace

FactorSize LuFactors::upper_size(int begin, int end) const {
  FactorSize size{.nonzeros =
                      static_cast<double>(end - begin + upper.starts[end] - upper.starts[begin])};
  for (int k = begin; k < end; ++k) {
    if (inverse_diagonal[k] != 0)
      size.largest = std::max(size.largest, 1 / std::abs(inverse_diagonal[k]));
    for (const Entry& entry : upper.column(k))
      size.largest = std::max(size.largest, std::abs(entry.value));
  }
  return size;
}

void LuFactors::finish() {
  const int m = rows();
  first_long_ = m;
  for (int k = m - 1, best = 0; k >= first_lower; --k) {
    const int surplus = lower.starts[m] - lower.starts[k] + upper.starts[m] - upper.starts[k] -
                        kLongColumns * (m - k);
    if (surplus <= best) continue;
    best = surplus;
    first_long_ = k;
  }
  for (FlatFactor* factor : {&flat_lower_, &flat_upper_, &flat_lower_rows_}) factor->clear();
  budget_ = static_cast<std::int64_t>(
      kMarkingShare * (2.0 * m + lower.starts[first_long_] + upper.starts[first_long_]));
  transposed_budget_ =
      static_cast<std::int64_t>(kMarkingShare * (2.0 * m + lower.starts[first_long_]));
  has_rows_ = false;
  update_work = 0;
  work.grow(m);
}

void LuFactors::retire(int slot) {
  inverse_diagonal[slot] = 0;
  flat_upper_.erase(upper.starts[slot], upper.starts[slot + 1]);
}

void LuFactors::load(SparseVector& v, const std::vector<int>& slot_of, std::int64_t budget) {
  work.start(v.count(), budget);
  for (const int i : v.nonzeros()) work.set(slot_of[i], v[i]);
  v.clear();
}

template <class Value>
void LuFactors::sweep_lower(SweepVector<Value>& x) {
  const auto visit = [&](int k) {
    if (!is_tiny(x[k])) x.subtract(x[k], lower.column(k));
  };
  if (const int begin = x.ascend_marked(first_lower, first_long_, visit); begin < first_long_) {
    flat_lower_.require(lower, first_long_);
    flat_lower_.solve_from(lower.starts[begin], x.data());
  }
  x.ascend(first_long_, rows(), visit);
}

template <class Value>
std::span<const int> LuFactors::nonzeros_below(SweepVector<Value>& x, int end) const {
  return x.find(end, [values = x.data(), factors = inverse_diagonal.data()](int k) {
    return !is_tiny(first_of(values[k]) * factors[k]);
  });
}

template <class Value, class Put, class Choose>
void LuFactors::sweep_upper(SweepVector<Value>& x, Put put, Choose choose) {
  const auto visit = [&](int k) {
    const Value value = std::exchange(x[k], {}) * inverse_diagonal[k];
    if (is_tiny(value)) return;
    put(position_of_slot[k], value);
    x.subtract(value, upper.column(k));
  };
  update_work -= x.work();
  x.descend(rows(), slots(), visit);
  update_work += x.work();
  x.descend(first_long_, rows(), visit);
  const int end = x.descend_marked(0, first_long_, visit);
  if (end == 0) return;
  flat_upper_.require(upper, first_long_, inverse_diagonal);
  flat_upper_.solve_back_from(upper.starts[end], x.data());
  for (const int k : choose(end)) put(position_of_slot[k], x[k] * inverse_diagonal[k]);
  x.zero(end);
}

void LuFactors::solve_lower(SparseVector& v) {
  load(v, slot_of_row, budget_);
  sweep_lower(work);
}

void LuFactors::solve_upper(SparseVector& v) {
  sweep_upper(
      work, [&](int position, double x) { v.insert(position, x); },
      [&](int end) { return nonzeros_below(work, end); });
}

void LuFactors::solve_upper_at(std::span<const int> positions, std::span<double> result) {
  for (const int position : positions) result[position] = 0;
  const auto wanted_below = [&](int end) -> std::span<const int> {
    scratch_.clear();
    for (const int position : positions) {
      if (slot_of_position[position] < end) scratch_.push_back(slot_of_position[position]);
    }
    return scratch_;
  };
  sweep_upper(
      work, [&](int position, double x) { result[position] = x; }, wanted_below);
}

void LuFactors::solve_lower(SparseVector& v, const SparseVector& w) {
  pair_work.grow(slots());
  pair_work.start(v.count() + w.count(), budget_);
  for (const int i : w.nonzeros()) pair_work.set(slot_of_row[i], {0, w[i]});
  for (const int i : v.nonzeros()) pair_work.set(slot_of_row[i], {v[i], w[i]});
  v.clear();
  sweep_lower(pair_work);
}

void LuFactors::solve_upper(SparseVector& v, std::span<double> w) {
  sweep_upper(
      pair_work,
      [&](int position, const Pair& x) {
        v.insert_unless_tiny(position, x.first);
        w[position] = x.second;
      },
      [&](int end) { return nonzeros_below(pair_work, end); });
}

void LuFactors::solve_upper_transposed(SparseVector& v) {
  if (!has_rows_) build_rows();
  load(v, slot_of_position, transposed_budget_);
  upper_solution.clear();
  work.ascend(0, slots(), [&](int k) {
    const double x = work[k] * inverse_diagonal[k];
    if (is_tiny(x)) {
      work[k] = 0;
      return;
    }
    work[k] = x;
    upper_solution.push_back({k, x});
    work.subtract(x, upper_rows[k]);
  });
}

void LuFactors::solve_lower_transposed(SparseVector& v) {
  for (int row = rows(); row < std::ssize(slot_of_row); ++row)
    v.insert_unless_tiny(row, std::exchange(work[slot_of_row[row]], 0));
  const auto visit = [&](int k) {
    const double x = std::exchange(work[k], 0);
    if (is_tiny(x)) return;
    v.insert(row_of_slot[k], x);
    work.subtract(x, lower_rows.column(k));
  };
  work.descend(first_long_, rows(), visit);
  const int end = work.descend_marked(0, first_long_, visit);
  if (end == 0) return;
  flat_lower_rows_.require(lower_rows, first_long_);
  flat_lower_rows_.solve_back_from(lower_rows.starts[end], work.data());
  for (const int k : work.find(end, [x = work.data()](int at) { return !is_tiny(x[at]); }))
    v.insert(row_of_slot[k], work[k]);
  work.zero(end);
}

void LuFactors::build_rows() {
  constexpr int kSpare = 3;  // Room for the first entries that updates add to a row.
  transpose(lower, lower_rows);
  scratch_.assign(rows(), kSpare);
  for (const Entry& entry : upper.entries) ++scratch_[entry.index];
  upper_rows.clear();
  for (const int count : scratch_) upper_rows.add_list(count);
  for (int k = 0; k < rows(); ++k) {
    for (const auto [i, value] : upper.column(k)) upper_rows.push(i, {k, value});
  }
  has_rows_ = true;
}

}  // namespace lshaped::lp
