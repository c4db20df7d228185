#include "lp/src/factor/lu_factors.h"

#include <algorithm>
#include <cmath>

#include "lshaped/lp/internal/matrix_edits.h"

namespace lshaped::lp {
namespace {

bool is_tiny(double value) { return std::abs(value) <= SparseVector::kTiny; }

void load(SparseVector& v, const std::vector<int>& slot_of, SweepVector& work) {
  work.start(v.count());
  for (const int i : v.nonzeros()) work.set(slot_of[i], v[i]);
  v.clear();
}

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

void LuFactors::solve_lower(SparseVector& v) {
  load(v, slot_of_row, work);
  work.ascend(first_lower, rows(), [&](int k) {
    if (!is_tiny(work[k])) work.subtract(work[k], lower.column(k));
  });
}

void LuFactors::solve_upper(SparseVector& v) {
  work.drain(
      slots(),
      [&](int k) {
        const double x = work[k] * inverse_diagonal[k];
        work[k] = 0;
        if (is_tiny(x)) return;
        v.insert(position_of_slot[k], x);
        work.subtract(x, upper.column(k));
      },
      first_upper,
      [&](int k, double x) {
        if (inverse_diagonal[k] != 0)
          v.insert_unless_tiny(position_of_slot[k], x * inverse_diagonal[k]);
      });
}

void LuFactors::solve_upper_transposed(SparseVector& v) {
  if (!has_rows) build_rows();
  load(v, slot_of_position, work);
  work.ascend(0, slots(), [&](int k) {
    const double x = work[k] * inverse_diagonal[k];
    if (is_tiny(x)) {
      work[k] = 0;
      return;
    }
    work[k] = x;
    work.subtract(x, upper_rows[k]);
  });
}

void LuFactors::solve_lower_transposed(SparseVector& v) {
  work.drain(
      rows(),
      [&](int k) {
        const double x = work[k];
        work[k] = 0;
        if (is_tiny(x)) return;
        v.insert(row_of_slot[k], x);
        work.subtract(x, lower_rows.column(k));
      },
      first_lower, [&](int k, double x) { v.insert_unless_tiny(row_of_slot[k], x); });
}

void LuFactors::build_rows() {
  constexpr int kSpare = 3;  // Room for the first entries that updates add to a row.
  transpose(lower, lower_rows);
  counts_.assign(rows(), kSpare);
  for (const Entry& entry : upper.entries) ++counts_[entry.index];
  upper_rows.clear();
  for (const int count : counts_) upper_rows.add_list(count);
  for (int k = 0; k < rows(); ++k) {
    for (const auto [i, value] : upper.column(k)) upper_rows.push(i, {k, value});
  }
  has_rows = true;
}

}  // namespace lshaped::lp
