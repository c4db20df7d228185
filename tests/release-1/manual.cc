#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>

#include "lshaped/decomposition/benders.h"
#include "lshaped/decomposition/dantzig_wolfe.h"
#include "lshaped/decomposition/implicit_rows.h"
#include "lshaped/lp/mps.h"
#include "lshaped/lp/pricing.h"
#include "lshaped/lp/trace.h"
#include "lshaped/lp/variants.h"
#include "lshaped/stochastic/smps.h"

// What the manual's samples take for granted.
inline lshaped::lp::Model model = lshaped::lp::read_mps("examples/workshop.mps");
inline lshaped::stochastic::Program program = lshaped::stochastic::read_smps(
    {"examples/farmer.cor", "examples/farmer.tim", "examples/farmer.sto"});

#include "lshaped/stochastic/analysis.h"
#include "lshaped/control/solve.h"
#include "lshaped/stochastic/solve.h"
#include "lshaped/stochastic/sampling.h"
#include "lshaped/stochastic/smps.h"
#include "lshaped/stochastic/smps.h"
#include "lshaped/stochastic/solve.h"
using namespace lshaped;
int main() {

{
#line 7 "analysis.md"


const stochastic::Result best = stochastic::solve(program);
const stochastic::Analysis worth = stochastic::analyze(program, best.objective);
const stochastic::Evaluation costs = stochastic::evaluate(program, best.solution);
const double bad_year = costs.distribution.quantile(0.95);
{
#line 41 "analysis.md"
stochastic::stream_recourse(program, best.solution, [&](const stochastic::ScenarioSolution& s) {
  if (s.status == Status::kOptimal) std::cout << s.scenario << ',' << s.objective << '\n';
});
}}




{
#line 47 "control.md"


lshaped::control::Problem lift{.horizon = 12, .steps = 600, .sense = lshaped::lp::Sense::kMaximize};
lift.a = Eigen::MatrixXd{{0, 1}, {0, 0}};
lift.b = Eigen::MatrixXd{{0}, {1}};
lift.initial_state = Eigen::Vector2d(0, 0);
lift.terminal_state = {std::nullopt, 0};
lift.cost.terminal = Eigen::Vector2d(1, 0);
lift.control_bounds = {Eigen::VectorXd::Constant(1, -0.5), Eigen::VectorXd::Constant(1, 1)};
lift.state_bounds.upper = Eigen::Vector2d(lshaped::kInfinity, 3);

lshaped::control::Solver solver(lift);
lshaped::control::Result plan = solver.solve();  // plan.states.col(k), plan.controls.col(k)

solver.set_initial_state(Eigen::Vector2d(0, 0.4));
plan = solver.solve();  // Warm, from the last cuts and basis.
{
#line 163 "control.md"
const auto tangent = [](std::span<const double> x) -> std::vector<lp::Row> {
  const double r = std::hypot(x[0], x[1]);
  if (r == 0) return {};
  return {{.upper = 1, .entries = {{0, x[0] / r}, {1, x[1] / r}}}};
};
const auto result = decomposition::solve(model, {.at_point = tangent, .along_ray = tangent});
}}
{
#line 31 "cpp.md"


stochastic::Program shop{.stage_names = {"buy", "sell"}, .row_stages = {1}, .column_stages = {0, 1}};
const int demand = shop.core.add_row(0, kInfinity);
shop.core.add_column(1, 0, kInfinity, {{{demand, 1}}});  // Bought.
shop.core.add_column(4, 0, kInfinity, {{{demand, 1}}});  // Short.

shop.locations = {{stochastic::Location::Kind::kRhsShift, demand}};
stochastic::Outcomes& outcomes = shop.factors.emplace_back().outcomes;
for (const double copies : {10, 20, 30}) outcomes.add(1.0 / 3, {{{0, copies}}});

const stochastic::Result result = stochastic::solve(shop, {.threads = 1});
if (result.status == Status::kOptimal) std::cout << "buy " << result.solution[0] << '\n';  // 30
}

{
#line 46 "integers.md"
decomposition::BendersOptions options;  // As in the paper's experiment:
options.procedure = decomposition::BendersOptions::Procedure::kRowArtificials;
options.search = decomposition::BendersOptions::Search::kCycles;
options.relax_first = false;
options.implied_bounds = false;
options.on_progress = [](const decomposition::Progress& cycle) { /* the bounds (4.33) */ };
lp::Model mixed = model;
mixed.integer_columns = {0};
const decomposition::Result result = decomposition::benders(mixed, options);
}
{
#line 25 "kernel.md"
lp::Simplex simplex(lp::read_mps("examples/workshop.mps"));
simplex.solve();
const lp::Basis snapshot = simplex.basis();

simplex.set_row_bounds(0, -kInfinity, 50);
if (simplex.solve() == Status::kOptimal) std::cout << simplex.objective() << '\n';
simplex.set_basis(snapshot);
{
#line 60 "kernel.md"
lp::Options options = lp::with_variants({.simplex = "primal", .pricing = "devex"});
}}


{
#line 35 "other-methods.md"
const std::vector<int> row_blocks = {decomposition::BlockAngularProgram::kLinking, 0};
const decomposition::BlockAngularProgram program{model, row_blocks};
const decomposition::DantzigWolfeResult result = decomposition::solve(program);
}


{
#line 25 "quadratic.md"
const lp::QuadraticModel model = lp::read_qps("examples/portfolio.qps");
const lp::Solution solution = lp::solve_quadratic(model);
}
{
#line 7 "sampling.md"



stochastic::Program program = stochastic::read_smps(
    {"examples/transport.cor", "examples/transport.tim", "examples/transport.sto"});
const stochastic::Appraisal result = stochastic::appraise(program, {}, {.samples = 1000});
if (result.estimate) std::cout << result.estimate->lower.mean << ' ' << result.estimate->upper.mean;
{
#line 78 "sampling.md"
program.continuous_factors.push_back({
    .locations = {0},
    .laws = {{stochastic::Law::Kind::kUniform, 0, 1}},
    .sampler = [](auto u, auto values) { values[0] = 50 * std::sqrt(-std::log(u[0])); },  // Weibull
});
}}

{
#line 33 "tutorial-pricing.md"
class Fatigue final : public lp::Pricing {
 public:
  void reset(const lp::View& view) override { moves_.assign(view.states().size(), 0); }

  int choose(const lp::View& /*view*/, std::span<const lp::Candidate> candidates) override {
    const auto merit = [&](const lp::Candidate& c) {
      return c.violation / (1 + moves_[c.variable]);
    };
    return std::ranges::max(candidates, {}, merit).variable;
  }

  void update(const lp::View& /*view*/, const lp::Pivot& pivot) override {
    ++moves_[pivot.entering];
    ++moves_[pivot.leaving];
  }

 private:
  std::vector<int> moves_;  // By variable.
};
{
#line 59 "tutorial-pricing.md"
lp::Options options;
options.pricing = [](lp::Algorithm) { return std::make_unique<Fatigue>(); };
lp::Simplex simplex(model, options);
{
#line 87 "tutorial-pricing.md"
std::ofstream file("fatigue.csv");
options.on_iteration = lp::TraceWriter(model, file);
}}}

{
#line 8 "two-stage.md"



stochastic::Options options;
options.recourse = stochastic::Recourse::kSift;
const stochastic::Program farmer =
    stochastic::read_smps({"examples/farmer.cor", "examples/farmer.tim", "examples/farmer.sto"});
const stochastic::Result result = stochastic::solve(farmer, options);
}


}
