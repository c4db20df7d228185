#include "lshaped/stochastic/staircase.h"

#include <utility>
#include <vector>

#include "stochastic/src/other_methods/layout.h"

namespace lshaped::stochastic {
namespace {

// Gives each row from `first` on a slack column that takes over its limits, unless they are equal.
void make_equations(lp::Model& model, int first) {
  for (int i = first; i < model.rows(); ++i) {
    if (model.row_lower[i] == model.row_upper[i]) continue;
    model.add_column(0, std::exchange(model.row_lower[i], 0), std::exchange(model.row_upper[i], 0),
                     std::vector<lp::Entry>{{i, -1}});
    if (!model.column_names.empty()) model.column_names.push_back(model.row_name(i) + ".slack");
  }
}

}  // namespace

lp::Model staircase_form(const Program& program, bool with_names) {
  validate(program);
  require_fixed_technology(program, "the staircase form");
  const Layout layout(program);
  lp::Model model = extensive_form(program, with_names);
  make_equations(model, layout.first_rows);

  const int step = layout.second_rows;
  const int second_scenario = layout.first_rows + step;
  for (int i = model.rows() - 1; i >= second_scenario; --i)
    model.row_lower[i] = model.row_upper[i] -= model.row_upper[i - step];
  lp::SparseMatrix stairs{.rows = model.rows()};
  for (int j = 0; j < model.columns(); ++j) {
    const bool is_first = j < layout.first_columns;
    for (const auto [i, value] : model.matrix.column(j)) {
      if (!is_first || i < second_scenario) stairs.entries.push_back({i, value});
      if (!is_first && i + step < model.rows()) stairs.entries.push_back({i + step, -value});
    }
    stairs.close_column();
  }
  model.matrix = std::move(stairs);
  return model;
}

}  // namespace lshaped::stochastic
