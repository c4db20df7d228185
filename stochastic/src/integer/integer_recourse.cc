#include "stochastic/src/integer/integer_recourse.h"

#include <algorithm>

#include "lshaped/decomposition/internal/tree_search.h"

namespace lshaped::stochastic {
namespace {

using decomposition::Answer;
using decomposition::Cut;

constexpr std::int64_t kMostPieces = 64;  // Threads take whole pieces, which are added in order.

}  // namespace

IntegerRecourse::IntegerRecourse(const TwoStage& problem, std::vector<int> integers,
                                 Oracle& relaxed, const Options& options, const Run& run)
    : problem_(problem),
      integers_(std::move(integers)),
      linking_(problem.stages.technology),
      relaxed_(relaxed),
      options_(options),
      run_(run),
      pieces_(partition(problem, static_cast<int>(std::min(problem.scenarios, kMostPieces)))) {}

// The integer programs are solved only where the relaxation cannot reject the point.
Answer IntegerRecourse::at_point(std::span<const double> x, double target) {
  Answer answer = relaxed_.at_point(x, target);
  if (answer.status != Status::kOptimal && answer.status != Status::kUnbounded) return answer;
  const bool is_binary =
      std::ranges::all_of(linking_.columns(), [x](int j) { return x[j] == 0 || x[j] == 1; });
  if (!is_binary || (answer.status == Status::kOptimal && answer.value > target)) {
    answer.exact = false;
    answer.cuts.push_back(least_surplus());
    return answer;
  }
  const Expectation expected = evaluate(x);
  if (expected.status == Status::kOptimal && answer.status == Status::kUnbounded)
    return {Status::kNumericalFailure};
  answer.status = expected.status;
  if (expected.status == Status::kInfeasible)
    answer.cuts.push_back(point_cut(Cut::kFeasibility, 1, x));
  if (expected.status == Status::kOptimal) {
    const double surplus = std::max(expected.value - answer.value, 0.0);
    answer.cuts.push_back(point_cut(relaxed_.groups(), surplus, x));
    answer.value = expected.value;
  }
  return answer;
}

// No ray moves a linking column.
Answer IntegerRecourse::along_ray(std::span<const double> direction) {
  Answer answer = relaxed_.along_ray(direction);
  if (answer.status == Status::kOptimal) answer.cuts.push_back(least_surplus());
  return answer;
}

// height · (1 − the number of linking columns that differ from x), which is positive only at x.
Cut IntegerRecourse::point_cut(int group, double height, std::span<const double> x) const {
  Cut cut{.group = group, .constant = height};
  if (height == 0) return cut;
  for (const int j : linking_.columns()) {
    cut.constant -= height * x[j];
    cut.slope.push_back({j, x[j] > 0 ? height : -height});
  }
  return cut;
}

IntegerRecourse::Expectation IntegerRecourse::evaluate(std::span<const double> x) {
  std::vector<double> key;
  for (const int j : linking_.columns()) key.push_back(x[j]);
  if (const auto found = known_.find(key); found != known_.end()) return found->second;

  Pass pass;
  pass.aim(problem_, linking_, x, false);
  std::vector<Expectation> parts(pieces_.size());
  run_.for_each(parts.size(), [&](std::size_t k) { parts[k] = evaluate(pieces_[k], pass); });
  Expectation total;
  for (const Expectation& part : parts) total.add(1, part);
  return known_[key] = total;
}

IntegerRecourse::Expectation IntegerRecourse::evaluate(const Box& piece, const Pass& pass) const {
  ScenarioLp lp(problem_, options_, run_, /*memory=*/0);
  lp.begin(pass);
  Expectation total;
  Scenario scenario;
  start(problem_, piece, scenario);
  do {
    lp.load(scenario);
    lp::Model model = lp.simplex().model();
    model.integer_columns = integers_;
    // A scenario that cannot happen only has to be feasible.
    if (scenario.probability == 0) std::ranges::fill(model.cost, 0.0);
    const decomposition::Result result =
        decomposition::branch_and_bound(model, {.gap = 0, .kernel = options_.kernel}, run_.inner());
    total.add(scenario.probability, {result.status, result.objective});
  } while (!total.is_decided() && advance(problem_, piece, scenario));
  return total;
}

void IntegerRecourse::Expectation::add(double probability, const Expectation& part) {
  if (part.status == Status::kOptimal) {
    value += probability * part.value;
  } else if (!is_decided()) {
    status = part.status;
  }
}

}  // namespace lshaped::stochastic
