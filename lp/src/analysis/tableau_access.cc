#include "lshaped/lp/analysis.h"
#include "lshaped/lp/internal/requirements.h"
#include "lshaped/lp/internal/variables.h"

namespace lshaped::lp {

std::vector<double> inverse_row(const Simplex& simplex, int position) {
  require_index("position", position, simplex.rows());
  std::vector<double> row(simplex.rows(), 0.0);
  row[position] = 1;
  simplex.solve_basis_transposed(row);
  return row;
}

std::vector<double> inverse_column(const Simplex& simplex, int row) {
  require_index("row", row, simplex.rows());
  std::vector<double> column(simplex.rows(), 0.0);
  column[row] = 1;
  simplex.solve_basis(column);
  return column;
}

std::vector<double> tableau_row(const Simplex& simplex, int position) {
  const std::vector<double> multipliers = inverse_row(simplex, position);
  std::vector<double> row = combine_rows(simplex.model().matrix.transposed(), multipliers);
  const std::span<const int> basic = simplex.basic_variables();
  for (const int j : basic) row[j] = j == basic[position] ? 1 : 0;
  return row;
}

std::vector<double> tableau_column(const Simplex& simplex, int variable) {
  const int n = simplex.columns();
  require_index("variable", variable, n + simplex.rows());
  std::vector<double> column(simplex.rows(), 0.0);
  if (variable < n) {
    const Model model = simplex.model();
    for (const auto [i, value] : model.matrix.column(variable)) column[i] = value;
  } else {
    column[variable - n] = -1;
  }
  simplex.solve_basis(column);
  return column;
}

std::vector<double> phase_one_multipliers(const Simplex& simplex, double tolerance) {
  std::vector<double> costs;
  for (const int j : simplex.basic_variables()) {
    const bool below = simplex.value(j) < simplex.lower(j) - tolerance;
    const bool above = simplex.value(j) > simplex.upper(j) + tolerance;
    costs.push_back((above ? 1 : 0) - (below ? 1 : 0));
  }
  simplex.solve_basis_transposed(costs);
  return costs;
}

}  // namespace lshaped::lp
