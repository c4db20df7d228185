#include "stochastic/src/continuous/simple_recourse.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lshaped/lp/internal/solve.h"
#include "stochastic/src/program/shape.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {
namespace {

using decomposition::Answer;

constexpr double kFarthestLevel = 1e-6;  // Of a quantile to start from, where Beale has ±∞.

// What each row's columns can supply. A column in no row adds its least cost to `constant`.
std::optional<std::vector<std::vector<Supply>>> find_supplies(const lp::Model& second,
                                                              double weight, double& constant) {
  std::vector<std::vector<Supply>> supplies(second.rows());
  for (int i = 0; i < second.rows(); ++i)
    supplies[i].push_back({0, {-second.row_upper[i], -second.row_lower[i]}});  // The slack.
  for (int j = 0; j < second.columns(); ++j) {
    const double cost = weight * second.cost[j];
    const double lower = second.column_lower[j];
    const double upper = second.column_upper[j];
    int rows = 0;
    for (const auto [i, w] : second.matrix.column(j)) {
      if (w == 0) continue;
      supplies[i].push_back({cost / w, {w * (w > 0 ? lower : upper), w * (w > 0 ? upper : lower)}});
      ++rows;
    }
    if (rows == 0 && cost != 0) constant += cost * (cost > 0 ? lower : upper);
    if (rows > 1 || lower > upper || std::isinf(constant)) return std::nullopt;
  }
  return supplies;
}

}  // namespace

std::unique_ptr<SimpleRecourse> SimpleRecourse::recognise(const Program& program) {
  using enum Location::Kind;
  const auto is_shift = [](const Location& at) {
    return at.kind == kRhsShift || at.kind == kConstant;
  };
  const double weight = stage_masses(program).back();
  if (!std::ranges::all_of(program.locations, is_shift) || weight == 0) return nullptr;
  const decomposition::LShapedProgram stages =
      arrange({program.core, program.stage_names, program.row_stages, program.column_stages})
          .stages;
  double constant = 0;
  auto supplies = find_supplies(stages.second, weight, constant);
  auto marginals = supplies ? find_marginals(program) : std::nullopt;
  if (!marginals) return nullptr;

  auto recourse = std::make_unique<SimpleRecourse>(stages);
  recourse->master_.constant += constant;
  std::vector<Marginal> demands(program.core.rows());
  for (std::size_t k = 0; k < marginals->size(); ++k) {
    if (program.locations[k].kind == kConstant) {
      recourse->master_.constant += weight * (*marginals)[k].mean();
    } else {
      demands[program.locations[k].row] = std::move((*marginals)[k]);
    }
  }
  for (int i = 0, row = 0; i < program.core.rows(); ++i) {
    if (program.row_stages[i] == 0) continue;
    std::optional<RowLoss> loss = RowLoss::make(std::move((*supplies)[row]), std::move(demands[i]));
    if (!loss) return nullptr;
    recourse->add_row(row++, *std::move(loss));
  }
  return recourse;
}

SimpleRecourse::SimpleRecourse(const decomposition::LShapedProgram& stages)
    : master_(stages.first), linking_(stages.technology) {
  linking_.add_tenders(master_);
}

void SimpleRecourse::add_row(int row, RowLoss loss) {
  constexpr double kSamePoint = 1e-9;  // Of a domain that is one point.
  const std::size_t k = losses_.size();
  const bool has_tender = k < linking_.rows().size() && linking_.rows()[k] == row;
  auto [least, greatest] = loss.domain();
  if (!has_tender) {
    least = std::max(least, 0.0);
    greatest = std::min(greatest, 0.0);
  }
  if (least == kInfinity || greatest == -kInfinity ||
      least - greatest > kSamePoint * (1 + std::abs(least))) {
    infeasible_row_ = row;
  }
  if (!has_tender) {
    master_.constant += loss.at(0).value;
    return;
  }
  master_.column_lower[linking_.columns()[k]] = std::min(least, greatest);
  master_.column_upper[linking_.columns()[k]] = greatest;
  losses_.push_back(std::move(loss));
}

// Beale holds each tender at its mean, reads its marginal cost c from that LP, and moves it to
// where F(u) = (f − c) / g. Here a tender may miss its target at the prices of recourse, so the
// second LP goes as far towards those quantiles as the first stage allows.
std::vector<double> SimpleRecourse::start(const lp::Options& kernel, const Run& run) const {
  lp::Simplex simplex(master_, kernel);
  for (int k = 0; k < groups(); ++k) {
    const RowLoss& loss = losses_[k];
    const double mean = loss.demand().mean() - loss.merged_kink().at;
    const int row = simplex.rows();
    simplex.add_rows({{{mean, mean, {{linking_.columns()[k], 1}}}}});
    simplex.add_columns({{{-loss.asymptote(false).slope, 0, kInfinity, {{row, 1}}},
                          {loss.asymptote(true).slope, 0, kInfinity, {{row, -1}}}}});
  }
  bool is_optimal = lp::solve(simplex, run) == Status::kOptimal;
  if (is_optimal) {
    const std::vector<double> duals = simplex.solution().duals;
    for (int k = 0, row = master_.rows(); k < groups(); ++k, ++row) {
      const RowLoss& loss = losses_[k];
      const auto [at, g] = loss.merged_kink();
      if (g == 0) continue;
      const double level = (-loss.asymptote(false).slope - duals[row]) / g;
      const double target =
          loss.demand().quantile(std::clamp(level, kFarthestLevel, 1 - kFarthestLevel)) - at;
      simplex.set_row_bounds(row, target, target);
    }
    is_optimal = lp::solve(simplex, run) == Status::kOptimal;
  }
  if (!is_optimal) return {};
  std::vector<double> x(master_.columns());
  simplex.get_values(0, x);
  return x;
}

Answer SimpleRecourse::at_point(std::span<const double> x, double /*target*/) {
  Answer answer;
  for (int k = 0; k < groups(); ++k) {
    const int u = linking_.columns()[k];
    const auto [value, slope] = losses_[k].at(x[u]);
    answer.value += value;
    answer.cuts.push_back({k, value - slope * x[u], {{u, slope}}});
  }
  return answer;
}

Answer SimpleRecourse::along_ray(std::span<const double> direction) {
  Answer answer;
  for (int k = 0; k < groups(); ++k) {
    const int u = linking_.columns()[k];
    const auto [value, slope] = losses_[k].asymptote(direction[u] > 0);
    answer.value += slope * direction[u];
    answer.cuts.push_back({k, value, {{u, slope}}});
  }
  return answer;
}

}  // namespace lshaped::stochastic
