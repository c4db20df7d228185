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

double first_of(double x) { return x; }
double first_of(const Pair& x) { return x.first; }

}  // namespace

bool ForrestTomlin::works_with(const Factorization& factorization) const {
  return dynamic_cast<const Markowitz*>(&factorization) != nullptr;
}

void ForrestTomlin::reset(Factorization& factorization, int rows) {
  lu_ = &dynamic_cast<Markowitz&>(factorization).factors();
  make_empty(row_operations_, rows);
  retired_.clear();
  overhead_ = 0;
}

template <class Value>
void ForrestTomlin::apply_row_operations(SweepVector<Value>& work) {
  for (int t = 0, slot = lu_->rows(); t < std::ssize(retired_); ++t, ++slot) {
    Value x = std::exchange(work[retired_[t]], {});
    for (const Entry& entry : row_operations_.column(t)) x -= work[entry.index] * entry.value;
    if (magnitude(x) != 0) work.set(slot, x);
  }
}

void ForrestTomlin::apply_row_operations_transposed() {
  SweepVector<double>& work = lu_->work;
  for (int t = static_cast<int>(retired_.size()) - 1, slot = lu_->slots() - 1; t >= 0;
       --t, --slot) {
    const double x = work[slot];
    if (x == 0) continue;
    work[slot] = 0;
    work.set(retired_[t], x);
    work.subtract(x, row_operations_.column(t));
  }
}

template <class Value>
void ForrestTomlin::keep_spike(SweepVector<Value>& work) {
  spike_.clear();
  work.ascend(0, lu_->slots(), [&](int k) {
    const double x = first_of(work[k]);
    if (std::abs(x) > SparseVector::kTiny) spike_.push_back({k, x});
  });
}

void ForrestTomlin::count_overhead(const SparseVector& result) {
  const double spikes = lu_->upper.starts.back() - lu_->upper.starts[lu_->rows()];
  const double density = result.count() / (lu_->rows() + 1.0);
  overhead_ += 4 * static_cast<double>(retired_.size()) +
               0.7 * static_cast<double>(row_operations_.entries.size()) +
               std::min(1.0, 2 * density) * spikes;
}

void ForrestTomlin::solve(SparseVector& v) {
  lu_->solve_lower(v);
  apply_row_operations(lu_->work);
  lu_->solve_upper(v);
  count_overhead(v);
}

void ForrestTomlin::solve_entering(SparseVector& v) {
  lu_->solve_lower(v);
  apply_row_operations(lu_->work);
  keep_spike(lu_->work);
  lu_->solve_upper(v);
  count_overhead(v);
}

void ForrestTomlin::solve_entering_with(SparseVector& v, const SparseVector& inverse_row) {
  products_.resize(v.size());
  lu_->solve_lower(v, inverse_row);
  apply_row_operations(lu_->pair_work);
  keep_spike(lu_->pair_work);
  lu_->solve_upper(v, products_);
  count_overhead(v);
}

void ForrestTomlin::solve_transposed(SparseVector& v) {
  lu_->solve_upper_transposed(v);
  apply_row_operations_transposed();
  lu_->solve_lower_transposed(v);
  count_overhead(v);
}

void ForrestTomlin::solve_leaving(SparseVector& v) {
  lu_->solve_upper_transposed(v);
  leaving_row_.swap(lu_->upper_solution);
  apply_row_operations_transposed();
  lu_->solve_lower_transposed(v);
  count_overhead(v);
}

bool ForrestTomlin::is_worn() const {
  return overhead_ > kRefactorizationCost * lu_->factorization_work ||
         std::ssize(retired_) >= kMostUpdates;
}

void ForrestTomlin::close_slot(int source, int position, double diagonal) {
  row_operations_.close_column();
  retired_.push_back(source);
  lu_->upper.close_column();
  lu_->upper_rows.add_list(4);
  lu_->slot_of_position[position] = lu_->slots();
  lu_->position_of_slot.push_back(position);
  lu_->inverse_diagonal.push_back(1 / diagonal);
  lu_->work.grow(lu_->slots());
}

// The new row is zᵀU, so z gives the multiples that clear it.
bool ForrestTomlin::add_row(SparseVector& row) {
  if (is_worn()) return false;
  lu_->solve_upper_transposed(row);
  SweepVector<double>& work = lu_->work;
  work.drain(
      lu_->slots(), [&](int k) { work[k] = 0; }, 0, [](int, double) {});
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
  lu_->inverse_diagonal[old_slot] = 0;
  close_slot(old_slot, position, old_diagonal * pivot);
  return std::abs(pivot - column[position]) <= kDiagonalTolerance * std::abs(pivot);
}

FactorSize ForrestTomlin::size() const {
  FactorSize size = lu_->upper_size(lu_->rows(), lu_->slots());
  size.nonzeros += static_cast<double>(row_operations_.entries.size());
  return size;
}

}  // namespace lshaped::lp
