#include "lshaped/stochastic/analysis.h"
#include "verify/src/certify/forms.h"
#include "verify/src/certify/pool.h"
#include "verify/src/check/facts.h"

namespace lshaped::verify {
namespace {

Vector of_second_stage(const Vector& numbers, const std::vector<int>& stages, double factor) {
  Vector own;
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    if (stages[k] > 0) own.push_back(factor * numbers[k]);
  }
  drop_noise(own);
  return own;
}

}  // namespace

// The scenarios' duals make one cut, whose multiplier is 1.
Certificate priced_certificate(const stochastic::Program& program, const stochastic::Result& result,
                               int threads, const LpSettings& settings) {
  const double sign = sign_of(program.core);
  Certificate certificate{.form = Certificate::Form::kTwoStage, .duals = result.duals};
  for (double& dual : *certificate.duals) dual *= sign;
  Cut& cut = certificate.cuts.emplace_back(Cut{.dual = 1});
  Pool<Vector> points;
  Pool<Vector> multipliers;
  const auto receive = [&](const stochastic::ScenarioSolution& one) {
    expect(one.status == Status::kOptimal);
    points.extend(certificate.recourse, of_second_stage(one.values, program.column_stages, 1));
    multipliers.extend(cut.multipliers, of_second_stage(one.duals, program.row_stages, sign));
  };
  stochastic::Options options;
  options.kernel = lp::for_inner_lps(settings.user);
  options.limits = settings.run.time_left();
  options.threads = threads;
  expect(stream_solution(program, result, receive, options) == Status::kOptimal);
  certificate.points = std::move(points).take();
  certificate.multipliers = std::move(multipliers).take();
  return certificate;
}

}  // namespace lshaped::verify
