#include <algorithm>

#include "lshaped/stochastic/solve.h"
#include "verify/src/certify/cut_search.h"
#include "verify/src/certify/forms.h"
#include "verify/src/certify/pool.h"
#include "verify/src/check/facts.h"

namespace lshaped::verify {
namespace {

using stochastic::Program;

// The share of the gap at which the search for cuts stops. The rest is for rounding.
constexpr double kGapShare = 0.5;

void add_bases(Scenarios& scenarios, const Vector& plan, bool with_costs,
               const LpSettings& settings, Certificate& certificate) {
  SecondStage second(scenarios, with_costs, settings);
  Pool<std::string> pool;
  std::string letters;
  for (std::int64_t s = 0; s < scenarios.size(); ++s) {
    expect(second.solve(s, plan) == Status::kOptimal);
    letters.clear();
    for (const lp::State state : second.simplex().basis())
      letters += kStateLetters[static_cast<std::size_t>(state)];
    pool.extend(certificate.recourse, letters);
  }
  certificate.bases = std::move(pool).take();
}

// Fills the certificate's points with each scenario's optimum, and returns their runs.
Runs add_points(Scenarios& scenarios, const Vector& plan, bool with_costs,
                const LpSettings& settings, Certificate& certificate) {
  SecondStage second(scenarios, with_costs, settings);
  Pool<Vector> pool;
  Runs runs;
  Vector point(scenarios.second().columns());
  for (std::int64_t s = 0; s < scenarios.size(); ++s) {
    expect(second.solve(s, plan) == Status::kOptimal);
    second.simplex().get_values(0, point);
    if (!scenarios.second().integer_columns.empty()) {
      lp::Model model = second.simplex().model();
      model.integer_columns = scenarios.second().integer_columns;
      point = integer_optimum(model, settings);
    }
    drop_noise(point);
    pool.extend(runs, point);
  }
  certificate.points = std::move(pool).take();
  return runs;
}

// Its points are the rays of the program that move no column by more than 1.
Program recession_program(Program program) {
  using enum stochastic::Location::Kind;
  const auto of_row = [](double& limit) { limit = std::isfinite(limit) ? 0 : limit; };
  const auto of_column = [](double& bound) {
    bound = std::isfinite(bound) ? 0 : std::copysign(1, bound);
  };
  lp::Model& core = program.core;
  core.constant = 0;
  for (Vector* limits : {&core.row_lower, &core.row_upper}) std::ranges::for_each(*limits, of_row);
  for (Vector* bounds : {&core.column_lower, &core.column_upper})
    std::ranges::for_each(*bounds, of_column);
  const auto of_outcomes = [&](stochastic::Outcomes& outcomes) {
    for (auto& [location, value] : outcomes.values.entries) {
      const stochastic::Location::Kind kind = program.locations[location].kind;
      if (kind == kColumnLower || kind == kColumnUpper) {
        of_column(value);
      } else if (kind != kCost && kind != kCoefficient) {
        of_row(value);
      }
    }
  };
  for (stochastic::Factor& factor : program.factors) of_outcomes(factor.outcomes);
  of_outcomes(program.tree.nodes);
  return program;
}

void add_ray(const Program& program, const LpSettings& settings, Certificate& certificate) {
  const Program recession = recession_program(program);
  stochastic::Options options;
  options.kernel = settings.kernel();
  options.limits = settings.run.time_left();
  options.threads = 1;
  stochastic::Result steepest = solve(recession, options);
  expect(steepest.status == Status::kOptimal);
  drop_noise(steepest.solution);
  Scenarios scenarios(recession);
  certificate.directions = add_points(scenarios, steepest.solution, true, settings, certificate);
  certificate.ray = std::move(steepest.solution);
}

}  // namespace

Certificate two_stage_certificate(const Program& program, const Claim& claim,
                                  const LpSettings& settings, int rounds) {
  Certificate certificate{.form = Certificate::Form::kTwoStage};
  Scenarios scenarios(program);
  const bool is_continuous = program.core.integer_columns.empty();
  const bool is_unbounded = claim.status == "unbounded";
  if (!claim.solution && is_continuous && claim.status != "limit")
    certificate.values = CutSearch(scenarios, false, settings, rounds).find_plan(certificate);
  const std::optional<Vector>& plan = claim.solution ? claim.solution : certificate.values;
  if (!plan) return certificate;

  if (scenarios.second().integer_columns.empty()) {
    add_bases(scenarios, *plan, !is_unbounded, settings, certificate);
  } else {
    certificate.recourse = add_points(scenarios, *plan, !is_unbounded, settings, certificate);
  }
  if (is_continuous && is_unbounded) add_ray(program, settings, certificate);
  if (is_continuous && claim.status == "optimal" && claim.objective) {
    const double objective = sign_of(program.core) * *claim.objective;
    const double target = objective - kGapShare * settings.gap * std::max(1.0, std::abs(objective));
    CutSearch(scenarios, true, settings, rounds).prove_bound(*plan, target, certificate);
  }
  return certificate;
}

}  // namespace lshaped::verify
