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
        if (!stays[j] && may_change(j) && (move(j, -1) || move(j, 1) || substitute(j)))
          stays[j] = true;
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

  void drop_row(int i) {
    model_.row_lower[i] = -kInfinity;
    model_.row_upper[i] = kInfinity;
    for (const lp::Entry& term : std::exchange(rows_[i], {})) std::erase(rows_of_[term.index], i);
  }

  // The limit of a row that a column moves it towards.
  double limit_ahead(int i, int j, double way) {
    return way * find(i, j)->value > 0 ? model_.row_upper[i] : model_.row_lower[i];
  }

  // Dual fixing: a column moves for as long as neither its cost nor a row opposes that.
  bool move(int j, double way) {
    const double bound = way > 0 ? model_.column_upper[j] : model_.column_lower[j];
    const bool is_fixed = model_.column_lower[j] == model_.column_upper[j];
    if (!is_fixed && way * model_.cost[j] > 0) return false;
    std::vector<int> locks;
    for (const int i : rows_of_[j]) {
      if (!is_fixed && std::isfinite(limit_ahead(i, j, way))) locks.push_back(i);
    }
    if (locks.empty() && std::abs(bound) < lp::kHugeBound) {  // More would cost the rows digits.
      fix(j, bound);
      return true;
    }
    if (std::isfinite(bound)) return false;
    if (locks.empty() && model_.cost[j] == 0) {  // It meets each of its rows on the way.
      while (!rows_of_[j].empty()) drop_row(rows_of_[j].back());
      done_.push_back({j});
      return true;
    }
    // The only row that can stop it is as good as an equation.
    if (locks.size() != 1 || !may_define(locks[0], j)) return false;
    const double side = limit_ahead(locks[0], j, way);
    if (std::abs(side) >= lp::kHugeBound || model_.row_lower[locks[0]] > model_.row_upper[locks[0]])
      return false;
    substitute(j, locks[0], side);
    return true;
  }

  void fix(int j, double value) {
    for (const int i : std::exchange(rows_of_[j], {})) add_to_limits(i, -take(i, j) * value);
    model_.constant += std::exchange(model_.cost[j], 0) * value;
    done_.push_back({j});
  }

  // An equation of one or two columns becomes a bound, and that of a free column goes altogether.
  bool may_define(int i, int j) {
    const std::vector<int>& rows = rows_of_[j];
    const std::size_t length = rows_[i].size();
    const bool is_free = std::isinf(model_.column_lower[j]) && std::isinf(model_.column_upper[j]);
    const bool adds_no_entries = (length - 1) * (rows.size() - 1) < length + rows.size();
    if (length > 2 && !(is_free && adds_no_entries)) return false;
    const auto is_long = [&](int k) { return rows_[k].size() > kLongestRow; };
    if (rows.size() > 1 && std::ranges::any_of(rows, is_long)) return false;
    const double pivot = std::abs(find(i, j)->value);
    return std::ranges::all_of(rows_[i], [&](const lp::Entry& term) {
      return !edited_.columns[term.index] && kLeastPivot * std::abs(term.value) <= pivot;
    });
  }

  bool substitute(int j) {
    const auto row = std::ranges::find_if(rows_of_[j], [&](int i) {
      return model_.row_lower[i] == model_.row_upper[i] && may_define(i, j);
    });
    if (row == rows_of_[j].end()) return false;
    substitute(j, *row, model_.row_lower[*row]);
    return true;
  }

  void substitute(int j, int i, double side) {
    const double pivot = take(i, j);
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
    if (std::isinf(model_.row_lower[i]) && std::isinf(model_.row_upper[i])) drop_row(i);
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
