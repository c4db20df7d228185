#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "lshaped/lp/internal/components.h"
#include "lshaped/stochastic/structure.h"

namespace lshaped::stochastic {
namespace {

constexpr double kMostLinking = 1.0 / 3;  // Of the columns.
// The share of all blocks' entries that the largest may have. The second is for want of the first.
constexpr std::array kLargestShares = {0.7, 0.95};
constexpr double kLeastIterations = 10;  // Beyond one for each linking column.
constexpr double kDense = 20;   // A column with this many times the usual entries links one block.
constexpr double kTiny = 0.05;  // Of the largest block: a lone block that joins the first stage.
constexpr std::size_t kTinyColumns = 100;  // In all such blocks.

// The blocks that some of a model's columns make, as they are added.
class Blocks {
 public:
  explicit Blocks(const lp::SparseMatrix& matrix)
      : matrix_(matrix), sets_(matrix.rows), entries_(matrix.rows, 0.0) {}

  void add(int j) {
    const std::span<const lp::Entry> column = matrix_.column(j);
    if (column.empty()) return;
    auto size = static_cast<double>(column.size());
    total_ += size;
    for (const lp::Entry& entry : column) {
      const double part = std::exchange(entries_[sets_.find(entry.index)], 0);
      size += part;
      work_ -= part * std::sqrt(part);
      sets_.join(entry.index, column.front().index);
    }
    entries_[sets_.find(column.front().index)] = size;
    work_ += size * std::sqrt(size);
    largest_ = std::max(largest_, size);
  }

  // Whether a column is in one block, and in no other row but those that have it alone.
  bool is_within_one(int j, std::span<const int> row_lengths) {
    int block = -1;
    for (const lp::Entry& entry : matrix_.column(j)) {
      const int own = sets_.find(entry.index);
      if (row_lengths[entry.index] == 1) continue;
      if (entries_[own] == 0 || (block >= 0 && own != block)) return false;
      block = own;
    }
    return block >= 0;
  }

  [[nodiscard]] double largest_share() const { return total_ > 0 ? largest_ / total_ : 1; }
  [[nodiscard]] double work() const { return work_; }  // Of a pass, roughly.

 private:
  const lp::SparseMatrix& matrix_;
  lp::DisjointSets sets_;        // Of rows.
  std::vector<double> entries_;  // Of each set, at its least row.
  double total_ = 0;
  double largest_ = 0;
  double work_ = 0;
};

struct Candidate {
  double work = kInfinity;
  std::vector<int> linking;
};

// The best number of columns to take from the end of an order.
Candidate cut_order(const lp::SparseMatrix& matrix, std::span<const int> order, double share,
                    std::span<const int> row_lengths) {
  Blocks growing(matrix);
  Candidate best;
  std::size_t best_count = 0;
  for (std::size_t count = 1; count <= order.size(); ++count) {
    growing.add(order[count - 1]);
    const auto linking = static_cast<double>(order.size() - count);
    const double work = (kLeastIterations + linking) * (growing.work() + linking * linking);
    if (linking > kMostLinking * matrix.columns() || growing.largest_share() > share ||
        work >= best.work)
      continue;
    best.work = work;
    best_count = count;
  }
  if (best.work == kInfinity) return best;

  // The order may have put a column of one block among the linking ones.
  Blocks blocks(matrix);
  for (std::size_t k = 0; k < order.size(); ++k) {
    if (k < best_count || blocks.is_within_one(order[k], row_lengths)) {
      blocks.add(order[k]);
    } else {
      best.linking.push_back(order[k]);
    }
  }
  const auto linking = static_cast<double>(best.linking.size());
  best.work = (kLeastIterations + linking) * (blocks.work() + linking * linking);
  return best;
}

// Linking columns tend to have the most entries, to span the most rows, and to come first or last.
std::vector<std::vector<int>> orders_to_try(const lp::SparseMatrix& matrix) {
  std::vector<int> natural(matrix.columns());
  std::iota(natural.begin(), natural.end(), 0);
  std::vector<int> spans(natural.size(), 0);
  for (const int j : natural) {
    if (matrix.column(j).empty()) continue;
    const auto [low, high] = std::ranges::minmax(matrix.column(j), {}, &lp::Entry::index);
    spans[j] = high.index - low.index;
  }
  std::vector orders(4, natural);
  std::ranges::stable_sort(orders[0], {}, [&](int j) { return matrix.column(j).size(); });
  std::ranges::stable_sort(orders[1], {}, [&](int j) { return spans[j]; });
  std::ranges::reverse(orders[2]);
  return orders;
}

// A model of one scenario does not fall apart, but its capacities are in many rows.
std::vector<int> dense_columns(const lp::SparseMatrix& matrix, std::span<const int> by_entries) {
  const auto entries = [&](int j) { return static_cast<double>(matrix.column(j).size()); };
  const double usual = std::max(1.0, entries(by_entries[by_entries.size() / 2]));
  std::vector<int> dense;
  std::ranges::copy_if(by_entries, std::back_inserter(dense),
                       [&](int j) { return entries(j) >= kDense * usual; });
  return dense;
}

// Such a block is most likely a first-stage row with columns of its own.
Structure without_tiny_blocks(const lp::Model& model, const Structure& structure) {
  std::vector<int> copies(structure.shapes, 0);
  double largest = 0;
  for (const Structure::Block& block : structure.blocks) {
    ++copies[block.shape];
    largest = std::max(largest, static_cast<double>(block.columns.size() + block.rows.size()));
  }
  std::vector<int> first = structure.first.columns;
  const std::size_t most = first.size() + std::max(first.size(), kTinyColumns);
  for (const auto& [rows, columns, shape] : structure.blocks) {
    const bool is_tiny = static_cast<double>(columns.size() + rows.size()) <= kTiny * largest;
    const bool is_odd = is_tiny && copies[shape] % std::max(2, structure.scenarios) != 0;
    if ((rows.empty() || is_odd) && first.size() + columns.size() <= most)
      first.insert(first.end(), columns.begin(), columns.end());
  }
  return first.size() == structure.first.columns.size() ? structure : structure_with(model, first);
}

}  // namespace

std::optional<Structure> find_structure(const lp::Model& model) {
  lp::validate(model);
  const lp::SparseMatrix& matrix = model.matrix;
  if (matrix.entries.empty()) return std::nullopt;
  std::vector<int> row_lengths(matrix.rows, 0);
  for (const lp::Entry& entry : matrix.entries) ++row_lengths[entry.index];
  const std::vector<std::vector<int>> orders = orders_to_try(matrix);
  Candidate best;
  for (const double share : kLargestShares) {
    for (const std::vector<int>& order : orders) {
      Candidate one = cut_order(matrix, order, share, row_lengths);
      if (one.work < best.work) best = std::move(one);
    }
    if (best.work == kInfinity) best.linking = dense_columns(matrix, orders.front());
    if (best.work < kInfinity || !best.linking.empty())
      return without_tiny_blocks(model, structure_with(model, best.linking));
  }
  return std::nullopt;
}

}  // namespace lshaped::stochastic
