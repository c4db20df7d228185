// Benders's method for a model that is given whole.

#include <algorithm>

#include "decomposition/src/integer/implied_bounds.h"
#include "decomposition/src/integer/root.h"
#include "decomposition/src/integer/rows.h"
#include "lp/src/requirements.h"
#include "lshaped/decomposition/benders.h"
#include "lshaped/lp/error.h"

namespace lshaped::decomposition {
namespace {

BendersProblem partition(const lp::Model& model, const std::vector<bool>& is_y) {
  std::vector<bool> has_x(model.rows(), false);
  for (int j = 0; j < model.columns(); ++j) {
    for (const lp::Entry& entry : model.matrix.column(j))
      has_x[entry.index] = has_x[entry.index] || !is_y[j];
  }
  BendersProblem problem;
  problem.first = {.sense = model.sense, .constant = model.constant};
  problem.second = {.sense = model.sense};
  std::vector<int> numbers(model.rows());
  for (int i = 0; i < model.rows(); ++i) {
    lp::Model& part = has_x[i] ? problem.second : problem.first;
    numbers[i] = part.add_row(model.row_lower[i], model.row_upper[i]);
  }
  problem.technology.rows = problem.second.rows();

  const std::vector<bool> is_integer = integer_flags(model);
  for (int j = 0; j < model.columns(); ++j) {
    lp::Model& part = is_y[j] ? problem.first : problem.second;
    for (const auto [i, value] : model.matrix.column(j)) {
      lp::SparseMatrix& matrix = is_y[j] && has_x[i] ? problem.technology : part.matrix;
      matrix.entries.push_back({numbers[i], value});
    }
    const int column = part.add_column(model.cost[j], model.column_lower[j], model.column_upper[j]);
    if (is_y[j]) problem.technology.close_column();
    if (is_integer[j]) part.integer_columns.push_back(column);
  }
  return problem;
}

}  // namespace

Result benders(const lp::Model& model, const BendersOptions& options,
               std::span<const int> master_columns) {
  const Deadline deadline(options.limits);
  require_searchable(model, options);
  std::vector<bool> is_y = integer_flags(model);
  for (const int j : master_columns) {
    lp::require_index("master column", j, model.columns());
    is_y[j] = true;
  }
  if (std::ranges::count(is_y, true) == 0)
    throw Error(
        "Benders's method needs columns for its master, and this model has no integer ones");

  BendersOptions own = options;
  own.start.clear();
  for (std::size_t j = 0; j < options.start.size(); ++j) {
    if (is_y[j]) own.start.push_back(options.start[j]);
  }
  const BendersProblem problem =
      partition(options.implied_bounds
                    ? with_implied_bounds(model, options.kernel.feasibility_tolerance, deadline)
                    : model,
                is_y);
  own.limits.time_limit = deadline.remaining().time_limit;
  Result result = benders(problem, own);

  const std::vector<double> parts = result.solution;
  int next_y = 0;
  int next_x = problem.first.columns();
  for (std::size_t j = 0; j < parts.size(); ++j)
    result.solution[j] = parts[is_y[j] ? next_y++ : next_x++];
  return result;
}

}  // namespace lshaped::decomposition
