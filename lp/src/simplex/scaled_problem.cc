#include "lp/src/simplex/scaled_problem.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lp/src/simplex/scaling.h"

namespace lshaped::lp {
namespace {

// In the model's units: what is left where ordinary costs cancel.
constexpr double kCostNoise = 5e-16;

void add_unit_columns(SparseMatrix& matrix) {
  for (int i = 0; i < matrix.rows; ++i) {
    matrix.entries.push_back({i, -1});
    matrix.close_column();
  }
}

void remove_unit_columns(SparseMatrix& matrix) {
  matrix.starts.resize(matrix.starts.size() - matrix.rows);
  matrix.entries.resize(matrix.starts.back());
}

}  // namespace

ScaledProblem::ScaledProblem(const Model& model, bool scaling)
    : cost(model.cost),
      lower(model.column_lower),
      upper(model.column_upper),
      scale(model.columns() + model.rows(), 1.0),
      cost_scale(model.sense == Sense::kMaximize ? -1 : 1),
      constant(model.constant),
      scaling_(scaling),
      was_empty_(model.columns()) {
  matrix.entries.reserve(model.matrix.entries.size() + model.rows());
  matrix = model.matrix;
  add_unit_columns(matrix);
  for (double& c : cost) c *= cost_scale;
  cost.resize(variables(), 0.0);
  lower.insert(lower.end(), model.row_lower.begin(), model.row_lower.end());
  upper.insert(upper.end(), model.row_upper.begin(), model.row_upper.end());
  scaling_ ? rescale() : change_cost_unit(1);
}

void ScaledProblem::change_units(const std::vector<double>& units) {
  const int n = columns();
  for (int j = 0; j < variables(); ++j) {
    for (int k = matrix.starts[j]; k < matrix.starts[j + 1]; ++k) {
      matrix.entries[k].value *= units[j] / units[n + matrix.entries[k].index];
    }
    cost[j] *= units[j];
    lower[j] /= units[j];
    upper[j] /= units[j];
    scale[j] *= units[j];
  }
}

void ScaledProblem::change_cost_unit(double unit) {
  least_cost = kInfinity;
  greatest_cost = 0;
  cost_scale *= unit;
  for (int j = 0; j < columns(); ++j) set_scaled_cost(j, cost[j] / unit);
}

void ScaledProblem::set_scaled_cost(int column, double value) {
  cost[column] = value;
  greatest_cost = std::max(greatest_cost, std::abs(value));
  if (std::abs(value * dual_scale(column)) > kCostNoise)
    least_cost = std::min(least_cost, std::abs(value));
}

void ScaledProblem::unscale() {
  std::vector<double> units = scale;
  for (double& unit : units) unit = 1 / unit;
  change_units(units);
  change_cost_unit(1 / std::abs(cost_scale));
}

bool ScaledProblem::give_up_scaling() {
  if (scaling_) unscale();
  return std::exchange(scaling_, false);
}

void ScaledProblem::rescale() {
  if (scaled_nonzeros_ > 0) unscale();
  change_units(equilibrating_units(matrix));

  // The tolerances are absolute, so typical bounds and costs must not be small.
  if (const double bound = typical_bound(lower, upper); bound < 0.25) {
    change_units(std::vector<double>(variables(), nearest_power_of_two(bound)));
  }
  const double typical_cost = typical_magnitude(cost);
  change_cost_unit(nearest_power_of_two(typical_cost / std::clamp(typical_cost, 1.0, 1024.0)));
  scaled_nonzeros_ = std::max<std::size_t>(matrix.entries.size(), 1);
  for (int j = 0; j < columns(); ++j) was_empty_[j] = matrix.column(j).empty();
  has_unscaled_column_ = false;
}

bool ScaledProblem::is_outgrown() const {
  return scaling_ && (has_unscaled_column_ || matrix.entries.size() >= 2 * scaled_nonzeros_);
}

bool ScaledProblem::rescale_if_outgrown() {
  if (!is_outgrown()) return false;
  rescale();
  return true;
}

Model ScaledProblem::unscaled() const {
  const int n = columns();
  Model model{.sense = cost_scale < 0 ? Sense::kMaximize : Sense::kMinimize, .constant = constant};
  for (int j = n; j < variables(); ++j) model.add_row(lower[j] * scale[j], upper[j] * scale[j]);
  for (int j = 0; j < n; ++j) {
    for (const auto [i, value] : matrix.column(j)) {
      model.matrix.entries.push_back({i, value * scale[n + i] / scale[j]});
    }
    model.add_column(cost[j] * dual_scale(j), lower[j] * scale[j], upper[j] * scale[j]);
  }
  return model;
}

SparseMatrix ScaledProblem::add_rows(std::span<const Row> new_rows) {
  SparseMatrix scaled{.rows = columns()};
  std::vector<int> next(columns(), 0);
  int shift = 0;
  for (const Row& row : new_rows) {
    for (const Entry& entry : row.entries) ++next[entry.index];
    shift += static_cast<int>(row.entries.size());
  }
  scaled.entries.reserve(shift);

  // Open a gap after each column that grows, from the last, and then fill the gaps.
  int unmoved = matrix.starts.back();
  matrix.entries.resize(unmoved + shift);
  for (int j = columns(); j < variables(); ++j) matrix.starts[j + 1] += shift;
  for (int j = columns() - 1; shift > 0; --j) {
    const int end = matrix.starts[j + 1];
    matrix.starts[j + 1] += shift;
    if (next[j] == 0) continue;
    has_unscaled_column_ = has_unscaled_column_ || (matrix.starts[j] == end && was_empty_[j]);
    const auto entries = matrix.entries.begin();
    std::move_backward(entries + end, entries + unmoved, entries + unmoved + shift);
    unmoved = end;
    shift -= next[j];
    next[j] = end + shift;
  }
  for (const Row& row : new_rows) {
    double greatest = 0;
    for (const auto [j, value] : row.entries)
      greatest = std::max(greatest, std::abs(value) * scale[j]);
    const double unit = scaling_ && greatest > 0 ? nearest_power_of_two(greatest) : 1;
    for (const auto [j, value] : row.entries) {
      scaled.entries.push_back({j, value * scale[j] / unit});
      matrix.entries[next[j]++] = {matrix.rows, scaled.entries.back().value};
    }
    scaled.close_column();
    matrix.entries.push_back({matrix.rows++, -1});
    matrix.close_column();
    cost.push_back(0);
    lower.push_back(row.lower / unit);
    upper.push_back(row.upper / unit);
    scale.push_back(unit);
  }
  return scaled;
}

void ScaledProblem::add_columns(std::span<const Column> new_columns) {
  const int n = columns();
  const auto count = std::ssize(new_columns);
  remove_unit_columns(matrix);
  for (std::vector<double>* list : {&cost, &lower, &upper, &scale}) {
    list->insert(list->begin() + n, count, 0.0);
  }
  const std::span<const double> row_scale = std::span(scale).subspan(n + count);
  for (const Column& column : new_columns) {
    const int j = matrix.columns();
    double greatest = 0;
    for (const auto [i, value] : column.entries)
      greatest = std::max(greatest, std::abs(value) / row_scale[i]);
    scale[j] = scaling_ && greatest > 0 ? 1 / nearest_power_of_two(greatest) : 1;
    for (const auto [i, value] : column.entries)
      matrix.entries.push_back({i, value * scale[j] / row_scale[i]});
    matrix.close_column();
    was_empty_.push_back(column.entries.empty());
    set_scaled_cost(j, column.cost / dual_scale(j));
    lower[j] = column.lower / scale[j];
    upper[j] = column.upper / scale[j];
  }
  add_unit_columns(matrix);
}

int ScaledProblem::set_coefficient(int row, int column, double value) {
  const double scaled = value * scale[column] / scale[columns() + row];
  // Once the pattern must change anyway, no search is worth its time.
  for (int k = matrix.starts[column]; pending_.empty() && k < matrix.starts[column + 1]; ++k) {
    if (matrix.entries[k].index != row) continue;
    matrix.entries[k].value = scaled;
    return k;
  }
  pending_.push_back({row, column, scaled});
  return -1;
}

void ScaledProblem::merge_pending() {
  add_entries(matrix, std::exchange(pending_, {}));
  // Where a column has a row twice, the later value takes the earlier place.
  std::vector<int> places(rows(), -1);
  int end = 0;
  for (int j = 0; j < variables(); ++j) {
    const int first = end;
    for (const Entry entry : matrix.column(j)) {
      if (places[entry.index] < first) places[entry.index] = end++;
      matrix.entries[places[entry.index]] = entry;
    }
    matrix.starts[j] = first;
  }
  matrix.starts.back() = end;
  matrix.entries.resize(end);
}

void ScaledProblem::keep(std::span<const int> kept) {
  const int n = columns();
  std::vector<int> new_row(rows(), -1);
  matrix.rows = 0;
  for (const int j : kept) {
    if (j >= n) new_row[j - n] = matrix.rows++;
  }
  std::vector<int> starts = {0};
  int end = 0;
  for (std::size_t to = 0; to < kept.size(); ++to) {
    for (const auto [i, value] : matrix.column(kept[to])) {
      if (new_row[i] >= 0) matrix.entries[end++] = {new_row[i], value};
    }
    starts.push_back(end);
    for (std::vector<double>* list : {&cost, &lower, &upper, &scale})
      (*list)[to] = (*list)[kept[to]];
    if (kept[to] < n) was_empty_[to] = was_empty_[kept[to]];
  }
  matrix.starts = std::move(starts);
  matrix.entries.resize(end);
  for (std::vector<double>* list : {&cost, &lower, &upper, &scale}) list->resize(kept.size());
  was_empty_.resize(columns());
}

}  // namespace lshaped::lp
