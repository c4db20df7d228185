#include <algorithm>
#include <cmath>
#include <utility>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/decomposition/internal/presolve.h"

namespace lshaped::decomposition {
namespace {

constexpr double kLeastPivot = 0.01;     // Of the largest entry in its row.
constexpr std::size_t kLongestRow = 64;  // That a substitution may read or change.
constexpr int kMostRounds = 4;

class Eliminator {
 public:
  Eliminator(lp::Model& model, const Edited& edited)
      : model_(model), edited_(edited), rows_(model.rows()), rows_of_(model.columns()) {
    for (int j = 0; j < model.columns(); ++j) {
      for (const auto [i, value] : model.matrix.column(j)) {
        if (value == 0 && !edited.rows[i]) continue;
        rows_[i].push_back({j, value});
        rows_of_[j].push_back(i);
      }
    }
  }

  std::vector<Elimination> run() && {
    std::vector<bool> stays = edited_.columns;
    for (int round = 0; round < kMostRounds; ++round) {
      const std::size_t before = done_.size();
      for (int j = 0; j < model_.columns(); ++j) {
        if (!stays[j] && may_change(j) && (fix(j) || substitute(j))) stays[j] = true;
      }
      if (done_.size() == before) break;
    }
    lp::SparseMatrix by_rows{.rows = model_.columns()};
    for (const std::vector<lp::Entry>& row : rows_) by_rows.add_column(row);
    model_.matrix = by_rows.transposed();
    return std::move(done_);
  }

 private:
  [[nodiscard]] bool may_change(int j) const {
    return model_.column_lower[j] <= model_.column_upper[j] &&
           std::ranges::none_of(rows_of_[j], [&](int i) { return edited_.rows[i]; });
  }
  // Where a column is, or would be, in a row.
  auto find(int i, int j) { return std::ranges::lower_bound(rows_[i], j, {}, &lp::Entry::index); }
  double take(int i, int j) {
    const auto entry = find(i, j);
    const double value = entry->value;
    rows_[i].erase(entry);
    return value;
  }
  void add_to_limits(int i, double change) {
    model_.row_lower[i] += change;
    model_.row_upper[i] += change;
  }

  // Whether neither its cost nor any row opposes a move in this direction.
  bool may_move(int j, double way) {
    return way * model_.cost[j] <= 0 && std::ranges::all_of(rows_of_[j], [&](int i) {
             return std::isinf(way * find(i, j)->value > 0 ? model_.row_upper[i]
                                                           : model_.row_lower[i]);
           });
  }

  bool fix(int j) {
    const double lower = model_.column_lower[j];
    const double upper = model_.column_upper[j];
    // A huge value would cost the rows their digits.
    const bool falls = std::abs(lower) < lp::kHugeBound && (lower == upper || may_move(j, -1));
    if (!falls && !(std::abs(upper) < lp::kHugeBound && may_move(j, 1))) return false;
    const double value = falls ? lower : upper;
    for (const int i : std::exchange(rows_of_[j], {})) add_to_limits(i, -take(i, j) * value);
    model_.constant += std::exchange(model_.cost[j], 0) * value;
    done_.push_back({j});
    return true;
  }

  // An equation of two columns becomes a bound, and that of a free column goes altogether.
  bool substitute(int j) {
    const std::vector<int>& rows = rows_of_[j];
    const bool is_free = std::isinf(model_.column_lower[j]) && std::isinf(model_.column_upper[j]);
    const auto is_short = [&](int i) { return rows_[i].size() <= kLongestRow; };
    const auto defines = [&](int i) {
      if (model_.row_lower[i] != model_.row_upper[i]) return false;
      const std::size_t length = rows_[i].size();
      const bool adds_no_entries = (length - 1) * (rows.size() - 1) < length + rows.size();
      if (length != 2 && !(is_free && adds_no_entries)) return false;
      const double pivot = std::abs(find(i, j)->value);
      return std::ranges::all_of(rows_[i], [&](const lp::Entry& term) {
        return !edited_.columns[term.index] && kLeastPivot * std::abs(term.value) <= pivot;
      });
    };
    if (rows.size() > 1 && !std::ranges::all_of(rows, is_short)) return false;
    const auto row = std::ranges::find_if(rows, defines);
    if (row == rows.end()) return false;
    substitute(j, *row);
    return true;
  }

  void substitute(int j, int i) {
    const double pivot = take(i, j);
    const double side = model_.row_lower[i];
    Elimination step{j, i, std::exchange(model_.cost[j], 0) / pivot};
    for (const int k : std::exchange(rows_of_[j], {})) {
      if (k == i) continue;
      const double multiple = take(k, j) / pivot;
      for (const auto [column, value] : rows_[i]) add_entry(k, column, -multiple * value);
      add_to_limits(k, -multiple * side);
      step.multiples.push_back({k, multiple});
    }
    for (const auto [column, value] : rows_[i])
      model_.cost[column] = sum(model_.cost[column], -step.price * value);
    model_.constant += step.price * side;
    std::tie(model_.row_lower[i], model_.row_upper[i]) =
        std::minmax({side - pivot * model_.column_lower[j], side - pivot * model_.column_upper[j]});
    if (std::isinf(model_.row_lower[i]) && std::isinf(model_.row_upper[i])) {
      for (const lp::Entry& term : std::exchange(rows_[i], {})) std::erase(rows_of_[term.index], i);
    }
    done_.push_back(std::move(step));
  }

  static double sum(double a, double b) {
    return std::abs(a + b) > kCancelled * std::abs(a) ? a + b : 0;
  }
  void add_entry(int i, int j, double value) {
    const auto entry = find(i, j);
    if (entry == rows_[i].end() || entry->index != j) {
      rows_[i].insert(entry, {j, value});
      rows_of_[j].push_back(i);
      return;
    }
    entry->value = sum(entry->value, value);
    if (entry->value != 0) return;
    rows_[i].erase(entry);
    std::erase(rows_of_[j], i);
  }

  lp::Model& model_;
  const Edited& edited_;
  std::vector<std::vector<lp::Entry>> rows_;  // Each by ascending columns.
  std::vector<std::vector<int>> rows_of_;     // By column.
  std::vector<Elimination> done_;
};

}  // namespace

std::vector<Elimination> eliminate_columns(lp::Model& model, const Edited& edited) {
  return Eliminator(model, edited).run();
}

}  // namespace lshaped::decomposition
