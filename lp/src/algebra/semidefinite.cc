#include "lp/src/algebra/semidefinite.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "lshaped/base/internal/stop_check.h"
#include "lshaped/lp/internal/components.h"
#include "lshaped/lp/internal/matrix_edits.h"

namespace lshaped::lp {
namespace {

// The diagonal is scaled to ones, and then raised: an eigenvalue this little below zero is taken
// for rounding.
constexpr double kDiagonal = 1 + 1e-10;
constexpr int kMostSweeps = 16;  // In the search for weights that show dominance.

// By Gershgorin's theorem, a block is semidefinite if some positive weights on its columns let the
// diagonal outweigh the rest of each row. The power method tends to the best weights.
class Dominance {
 public:
  explicit Dominance(const SparseMatrix& lower)
      : lower_(lower), blocks_(lower.columns()), is_open_(lower.columns(), true) {
    for (int j = 0; j < lower.columns(); ++j) {
      for (const Entry& entry : lower.column(j)) blocks_.join(entry.index, j);
    }
  }

  // Closes the blocks that these weights settle, and improves the weights.
  void sweep(std::vector<double>& weights) {
    const int n = lower_.columns();
    std::vector<double> sums(n, 0.0);
    for (int j = 0; j < n; ++j) {
      if (!is_open_[j]) continue;
      for (const auto [i, value] : lower_.column(j)) {
        sums[i] += std::abs(value) * weights[j];
        sums[j] += std::abs(value) * weights[i];
      }
    }
    std::vector<bool> fails(n, false);  // By block.
    for (int j = 0; j < n; ++j) {
      if (sums[j] > kDiagonal * weights[j]) fails[blocks_.find(j)] = true;
      weights[j] += sums[j];
    }
    for (int j = 0; j < n; ++j) is_open_[j] = fails[blocks_.find(j)];
  }

  [[nodiscard]] bool is_proven() const { return std::ranges::count(is_open_, true) == 0; }
  [[nodiscard]] const std::vector<bool>& open_columns() const { return is_open_; }

 private:
  const SparseMatrix& lower_;
  DisjointSets blocks_;
  std::vector<bool> is_open_;
};

// The entries above the diagonal in the chosen columns, in an approximate minimum degree order.
SparseMatrix ordered_upper(const SparseMatrix& lower, const std::vector<bool>& is_chosen) {
  const int n = lower.columns();
  Eigen::SparseMatrix<double> pattern(n, n);
  std::vector<Eigen::Triplet<double>> entries;
  for (int j = 0; j < n; ++j) {
    entries.emplace_back(j, j, 1);
    if (!is_chosen[j]) continue;
    for (const auto [i, value] : lower.column(j)) entries.emplace_back(i, j, value);
  }
  pattern.setFromTriplets(entries.begin(), entries.end());
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Lower>(), order);
  std::vector<int> places(n);
  for (int k = 0; k < n; ++k) places[order.indices()[k]] = k;

  std::vector<Triplet> above;
  for (const Eigen::Triplet<double>& entry : entries) {
    const auto [i, j] = std::minmax(places[entry.row()], places[entry.col()]);
    if (i < j) above.push_back({i, j, entry.value()});
  }
  SparseMatrix upper{.rows = n, .starts = std::vector<int>(n + 1, 0)};
  add_entries(upper, above);
  return upper;
}

// Whether L D Lᵀ has positive pivots. It is computed a row at a time (Davis 2005), and not by a
// library, so that it can stop.
bool has_positive_pivots(const SparseMatrix& upper, StopCheck& stop) {
  const int n = upper.columns();
  std::vector<std::vector<Entry>> factor(n);  // L by columns. Each begins with its parent.
  std::vector<double> pivots(n, kDiagonal);
  std::vector<double> row(n, 0.0);
  std::vector<int> seen_in(n, -1);
  std::vector<int> pattern;  // Of row k, with each column before those that it depends on.
  for (int k = 0; k < n; ++k) {
    pattern.clear();
    seen_in[k] = k;
    for (const auto [first, value] : upper.column(k)) {
      row[first] = value;
      const auto known = std::ssize(pattern);
      for (int j = first; seen_in[j] != k; j = factor[j].empty() ? k : factor[j].front().index) {
        seen_in[j] = k;
        pattern.push_back(j);
      }
      std::reverse(pattern.begin() + known, pattern.end());
    }
    std::ranges::reverse(pattern);
    for (const int j : pattern) {
      const double entry = std::exchange(row[j], 0.0);
      for (const auto [i, value] : factor[j]) row[i] -= value * entry;
      factor[j].push_back({k, entry / pivots[j]});
      pivots[k] -= entry * entry / pivots[j];
      stop.count(std::ssize(factor[j]));
    }
    if (!(pivots[k] > 0)) return false;
  }
  return true;
}

}  // namespace

bool is_semidefinite(std::span<const double> diagonal, SparseMatrix lower, const Run& run) {
  StopCheck stop(run);
  const int n = lower.columns();
  std::vector<double> weights(n);  // At first those of the matrix's own units.
  for (int j = 0; j < n; ++j) weights[j] = std::sqrt(diagonal[j]);
  for (int j = 0; j < n; ++j) {
    for (int k = lower.starts[j]; k < lower.starts[j + 1]; ++k) {
      auto& [i, value] = lower.entries[k];
      value = value / weights[i] / weights[j];
      if (std::abs(value) > kDiagonal) return false;  // A minor of order two is negative.
    }
  }

  Dominance dominance(lower);
  dominance.sweep(weights);
  weights.assign(n, 1.0);
  for (int sweep = 0; sweep < kMostSweeps && !dominance.is_proven(); ++sweep) {
    stop.count(n + std::ssize(lower.entries));
    dominance.sweep(weights);
  }
  return dominance.is_proven() ||
         has_positive_pivots(ordered_upper(lower, dominance.open_columns()), stop);
}

}  // namespace lshaped::lp
