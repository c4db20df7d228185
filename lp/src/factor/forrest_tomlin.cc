#include "lp/src/factor/forrest_tomlin.h"

#include <cmath>
#include <utility>

#include "lp/src/factor/markowitz.h"
#include "lshaped/lp/internal/matrix_edits.h"

namespace lshaped::lp {
namespace {

// The new diagonal is known in two ways. If they differ by more, the factors have decayed.
constexpr double kDiagonalTolerance = 1e-8;
// Larger multiples in clearing an added row would lose digits that fresh factors keep.
constexpr double kLargestMultiple = 1e4;
constexpr int kMostUpdates = 2000;
// A refactorization also has the basic solution recomputed, which about doubles its cost.
constexpr double kRefactorizationCost = 2;
// A column is sparse with one nonzero in so many rows, and a row fills in with one in so many.
constexpr double kSparseColumn = 20;
constexpr double kFillingRow = 50;
// In multiply-adds.
constexpr int kWorkPerOperation = 8;
constexpr int kWorkPerUse = 4;

}  // namespace

bool ForrestTomlin::works_with(const Factorization& factorization) const {
  return dynamic_cast<const Markowitz*>(&factorization) != nullptr;
}

void ForrestTomlin::reset(Factorization& factorization, int rows) {
  lu_ = &dynamic_cast<Markowitz&>(factorization).factors();
  make_empty(row_operations_, rows);
  retired_.clear();
  first_use_.assign(rows, -1);
  uses_.clear();
}

// A hypersparse vector goes through the operations that use its nonzeros, and any other through
// all.
template <class Value>
void ForrestTomlin::apply_row_operations(SweepVector<Value>& work, bool keeps_spike) {
  const auto is_in_spike = [x = work.data()](int k) {
    return !(std::abs(first_of(x[k])) <= SparseVector::kTiny);
  };
  if (keeps_spike) spike_.clear();
  if (work.is_marking()) {
    std::int64_t count = 0;
    work.ascend(0, lu_->slots(), [&](int k) {
      for (int at = first_use_[k]; at >= 0; at = uses_[at].next, ++count) {
        Value target = work[uses_[at].slot];
        target -= work[k] * uses_[at].multiple;
        work.set(uses_[at].slot, target);
      }
      if (keeps_spike && is_in_spike(k) && lu_->inverse_diagonal[k] != 0)
        spike_.push_back({k, first_of(work[k])});
    });
    lu_->update_work += kWorkPerUse * count;
    return;
  }
  for (int t = 0, slot = lu_->rows(); t < std::ssize(retired_); ++t, ++slot) {
    const std::span<const Entry> entries = row_operations_.column(t);
    Value x = std::exchange(work[retired_[t]], {});
    Value y = {};  // Two sums, so that neither waits for the other.
    std::size_t k = 0;
    for (; k + 1 < entries.size(); k += 2) {
      x -= work[entries[k].index] * entries[k].value;
      y -= work[entries[k + 1].index] * -entries[k + 1].value;
    }
    if (k < entries.size()) x -= work[entries[k].index] * entries[k].value;
    x -= y;
    work[slot] = x;
  }
  lu_->update_work +=
      kWorkPerOperation * std::ssize(retired_) + std::ssize(row_operations_.entries);
  if (!keeps_spike) return;
  for (const int k : work.find(lu_->slots(), is_in_spike)) spike_.push_back({k, first_of(work[k])});
}

// An added row's element stays where it is.
void ForrestTomlin::apply_row_operations_transposed() {
  SweepVector<double>& work = lu_->work;
  const int rows = lu_->rows();
  lu_->update_work -= work.work();
  work.descend(rows, lu_->slots(), [&](int slot) {
    const double x = work[slot];
    if (const int source = retired_[slot - rows]; source != slot) {
      work[slot] = 0;
      work.set(source, x);
    }
    work.subtract(x, row_operations_.column(slot - rows));
  });
  lu_->update_work += work.work();
}

void ForrestTomlin::solve(SparseVector& v) {
  lu_->solve_lower(v);
  apply_row_operations(lu_->work, false);
  lu_->solve_upper(v);
}

void ForrestTomlin::solve_entering(SparseVector& v) {
  lu_->solve_lower(v);
  apply_row_operations(lu_->work, true);
  lu_->solve_upper(v);
}

void ForrestTomlin::solve_entering_with(SparseVector& v, const SparseVector& inverse_row) {
  products_.resize(v.size());
  // One sweep for both pays only if the column has a fair share of their nonzeros.
  if (usual_column_ * kSparseColumn < v.size() && inverse_row.count() * kFillingRow > v.size()) {
    solve_entering(v);
    if (row_copy_.size() != v.size()) row_copy_.resize(v.size());
    row_copy_.assign(inverse_row);
    lu_->solve_lower(row_copy_);
    apply_row_operations(lu_->work, false);
    lu_->solve_upper_at(v.nonzeros(), products_);
  } else {
    lu_->solve_lower(v, inverse_row);
    apply_row_operations(lu_->pair_work, true);
    lu_->solve_upper(v, products_);
  }
  usual_column_ += (v.count() - usual_column_) / 8;
}

void ForrestTomlin::solve_transposed(SparseVector& v) {
  lu_->solve_upper_transposed(v);
  apply_row_operations_transposed();
  lu_->solve_lower_transposed(v);
}

void ForrestTomlin::solve_leaving(SparseVector& v) {
  solve_transposed(v);
  leaving_row_.swap(lu_->upper_solution);
}

bool ForrestTomlin::is_worn() const {
  return static_cast<double>(lu_->update_work) > kRefactorizationCost * lu_->factorization_work ||
         std::ssize(retired_) >= kMostUpdates;
}

void ForrestTomlin::close_slot(int source, int position, double diagonal) {
  const int slot = lu_->slots();
  const auto note_use = [&](int k, double multiple) {
    uses_.push_back({slot, std::exchange(first_use_[k], static_cast<int>(uses_.size())), multiple});
  };
  row_operations_.close_column();
  for (const auto [k, multiple] : row_operations_.column(slot - lu_->rows())) note_use(k, multiple);
  if (source != slot) note_use(source, -1);
  first_use_.push_back(-1);
  retired_.push_back(source);
  lu_->upper.close_column();
  lu_->upper_rows.add_list(4);
  lu_->slot_of_position[position] = slot;
  lu_->position_of_slot.push_back(position);
  lu_->inverse_diagonal.push_back(1 / diagonal);
  lu_->work.grow(lu_->slots());
}

// The new row is zᵀU, so z gives the multiples that clear it.
bool ForrestTomlin::add_row(SparseVector& row) {
  if (is_worn()) return false;
  lu_->solve_upper_transposed(row);
  SweepVector<double>& work = lu_->work;
  work.descend(0, lu_->slots(), [&](int k) { work[k] = 0; });
  double largest = 0;
  for (const Entry& entry : lu_->upper_solution) {
    row_operations_.entries.push_back(entry);
    largest = std::max(largest, std::abs(entry.value));
  }
  const auto position = static_cast<int>(lu_->slot_of_position.size());
  lu_->slot_of_position.emplace_back();
  lu_->slot_of_row.push_back(lu_->slots());
  close_slot(lu_->slots(), position, -1);
  return largest <= kLargestMultiple;
}

bool ForrestTomlin::replace(int position, const SparseVector& column) {
  if (is_worn()) return false;
  const int old_slot = lu_->slot_of_position[position];
  const int new_slot = lu_->slots();
  const double old_diagonal = 1 / lu_->inverse_diagonal[old_slot];

  // With z the leaving row of U⁻¹, zᵀU is a unit row, so z gives the multiples that clear the row.
  SweepVector<double>& work = lu_->work;
  for (const auto [k, value] : spike_) work[k] = value;
  double pivot = 0;
  for (const auto [k, z] : leaving_row_) {
    pivot += z * work[k];
    if (k != old_slot) row_operations_.entries.push_back({k, -z * old_diagonal});
  }

  for (const Entry& entry : spike_) {
    work[entry.index] = 0;
    if (entry.index == old_slot) continue;
    lu_->upper.entries.push_back(entry);
    lu_->upper_rows.push(entry.index, {new_slot, entry.value});
  }
  lu_->retire(old_slot);
  close_slot(old_slot, position, old_diagonal * pivot);
  return std::abs(pivot - column[position]) <= kDiagonalTolerance * std::abs(pivot);
}

FactorSize ForrestTomlin::size() const {
  FactorSize size = lu_->upper_size(lu_->rows(), lu_->slots());
  size.nonzeros += static_cast<double>(row_operations_.entries.size());
  return size;
}

}  // namespace lshaped::lp
