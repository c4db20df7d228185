#include "lshaped/decomposition/internal/stages.h"

#include <algorithm>
#include <string>

#include "lshaped/lp/error.h"

namespace lshaped::decomposition {

void validate(const LShapedProgram& program) {
  const auto& [first, second, technology] = program;
  lp::validate(first);
  lp::validate(second);
  if (first.sense != second.sense) throw Error("the two stages have different senses");
  try {
    lp::validate({.cost = first.cost,
                  .column_lower = first.column_lower,
                  .column_upper = first.column_upper,
                  .row_lower = second.row_lower,
                  .row_upper = second.row_upper,
                  .matrix = technology});
  } catch (const Error& error) {
    throw Error(std::string("the technology matrix does not fit: ") + error.what());
  }
}

lp::Model joined(const LShapedProgram& program) {
  const auto& [first, second, technology] = program;
  lp::Model model{.sense = first.sense,
                  .constant = first.constant + second.constant,
                  .integer_columns = first.integer_columns};
  for (const lp::Model* stage : {&first, &second}) {
    for (int i = 0; i < stage->rows(); ++i) model.add_row(stage->row_lower[i], stage->row_upper[i]);
  }
  const auto add_column = [&](const lp::Model& stage, int j, const lp::SparseMatrix& below) {
    for (const auto [i, value] : below.column(j))
      model.matrix.entries.push_back({first.rows() + i, value});
    model.add_column(stage.cost[j], stage.column_lower[j], stage.column_upper[j]);
  };
  for (int j = 0; j < first.columns(); ++j) {
    std::ranges::copy(first.matrix.column(j), std::back_inserter(model.matrix.entries));
    add_column(first, j, technology);
  }
  for (int j = 0; j < second.columns(); ++j) add_column(second, j, second.matrix);
  return model;
}

LShapedProgram partition(const lp::Model& model, const std::vector<bool>& is_first_column,
                         const std::vector<bool>& is_first_row) {
  LShapedProgram program{{.sense = model.sense, .constant = model.constant},
                         {.sense = model.sense}};
  std::vector<int> numbers(model.rows());
  for (int i = 0; i < model.rows(); ++i) {
    lp::Model& stage = is_first_row[i] ? program.first : program.second;
    numbers[i] = stage.add_row(model.row_lower[i], model.row_upper[i]);
  }
  program.technology.rows = program.second.rows();
  for (int j = 0; j < model.columns(); ++j) {
    lp::Model& stage = is_first_column[j] ? program.first : program.second;
    for (const auto [i, value] : model.matrix.column(j)) {
      if (is_first_row[i] && !is_first_column[j]) continue;
      const bool links = is_first_column[j] && !is_first_row[i];
      (links ? program.technology : stage.matrix).entries.push_back({numbers[i], value});
    }
    const int own = stage.add_column(model.cost[j], model.column_lower[j], model.column_upper[j]);
    if (is_first_column[j]) program.technology.close_column();
    if (std::ranges::binary_search(model.integer_columns, j)) stage.integer_columns.push_back(own);
  }
  return program;
}

LShapedProgram partition(const lp::Model& model, const lp::Model& shape_of_first) {
  std::vector<bool> is_first_column(shape_of_first.columns(), true);
  std::vector<bool> is_first_row(shape_of_first.rows(), true);
  is_first_column.resize(model.columns(), false);
  is_first_row.resize(model.rows(), false);
  return partition(model, is_first_column, is_first_row);
}

}  // namespace lshaped::decomposition
