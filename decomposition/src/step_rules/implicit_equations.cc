#include "decomposition/src/step_rules/implicit_equations.h"

#include <algorithm>
#include <cmath>

#include "lshaped/decomposition/internal/master.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/solve.h"

namespace lshaped::decomposition {
namespace {

// A variable's lower bound if `way` is 1, and its upper bound if that is −1.
struct Side {
  int variable = 0;
  double way = 1;
  double bound = 0;
};

std::vector<Side> sides_of(const lp::Simplex& simplex) {
  std::vector<Side> sides;
  for (int j = 0; j < simplex.columns() + simplex.rows(); ++j) {
    if (simplex.lower(j) == simplex.upper(j)) continue;
    if (std::isfinite(simplex.lower(j))) sides.push_back({j, 1, simplex.lower(j)});
    if (std::isfinite(simplex.upper(j))) sides.push_back({j, -1, simplex.upper(j)});
  }
  return sides;
}

// Makes the objective the sum of their slacks, negated.
void aim_away_from(std::span<const Side> sides, const lp::Model& model, lp::Simplex& simplex) {
  const int n = model.columns();
  std::vector<double> ways(n + model.rows(), 0.0);
  for (const Side& side : sides) ways[side.variable] += side.way;
  for (int j = 0; j < n; ++j)
    simplex.set_cost(j, -ways[j] - lp::dot(model.matrix.column(j), std::span(ways).subspan(n)));
}

// By variable: the last solve's point, moved along its ray if it has one.
std::vector<double> furthest_point(const lp::Simplex& simplex, const lp::Model& model) {
  const lp::Solution solution = simplex.solution();
  std::vector<double> point = solution.values;
  const std::vector<double> ray = normalized(solution.ray);
  for (std::size_t j = 0; j < ray.size(); ++j) point[j] += ray[j];
  std::ranges::copy(lp::times(model.matrix, point), std::back_inserter(point));
  return point;
}

}  // namespace

// Each solve maximises the slacks that have been zero so far, until none of them grows.
lp::Model with_implicit_equations(lp::Model model, const lp::Options& kernel, const Run& run) {
  lp::Simplex simplex(model, kernel);
  std::vector<Side> tight = sides_of(simplex);
  while (!tight.empty()) {
    aim_away_from(tight, model, simplex);
    const Status status = lp::solve(simplex, run);
    if (status != Status::kOptimal && status != Status::kUnbounded) return model;
    const std::vector<double> point = furthest_point(simplex, model);
    const auto is_slack = [&](const Side& side) {
      return side.way * (point[side.variable] - side.bound) > kernel.feasibility_tolerance;
    };
    if (std::erase_if(tight, is_slack) > 0) continue;
    if (status == Status::kUnbounded) return model;
    break;
  }
  for (const auto& [j, way, bound] : tight) {
    if (const int i = j - model.columns(); i < 0) {
      model.column_lower[j] = model.column_upper[j] = bound;
    } else {
      model.row_lower[i] = model.row_upper[i] = bound;
    }
  }
  return model;
}

}  // namespace lshaped::decomposition
