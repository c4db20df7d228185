#include "lshaped/stochastic/analysis.h"

#include <gtest/gtest.h>

#include <tuple>
#include <utility>

#include "lshaped/lp/solve.h"
#include "lshaped/stochastic/smps.h"
#include "stochastic/src/program/shape.h"
#include "tests/stochastic/random_tree.h"

namespace lshaped::stochastic {
namespace {

using testing::gap_at;
using testing::random_tree;
using testing::seed_count;

// The figures for it are those of Birge and Louveaux (2011), §1.1.
Program farmer() {
  return read_smps({"examples/farmer.cor", "examples/farmer.tim", "examples/farmer.sto"});
}

// Order x at 1 each, and then sell at 3 no more than x, nor than a demand of 1 to `outcomes`.
Program newsvendor(int outcomes) {
  Program program{.core = {.sense = lp::Sense::kMaximize},
                  .stage_names = {"order", "sell"},
                  .row_stages = {1, 1},
                  .column_stages = {0, 1},
                  .locations = {{Location::Kind::kRhsShift, 1}},
                  .factors = {{1}}};
  program.core.add_row(-kInfinity, 0);
  program.core.add_row(-kInfinity, 0);
  program.core.add_column(-1, 0, kInfinity, std::vector<lp::Entry>{{0, -1}});
  program.core.add_column(3, 0, kInfinity, std::vector<lp::Entry>{{0, 1}, {1, 1}});
  for (int k = 1; k <= outcomes; ++k)
    program.factors[0].outcomes.add(1.0 / outcomes, std::vector<lp::Entry>{{0, 1.0 * k}});
  return program;
}

Program as_tree(Program program) {
  if (program.tree.parents.empty()) program.tree = product_tree(program);
  program.factors.clear();
  return program;
}

std::vector<int> leaves_of(const Tree& tree) {
  std::vector<int> leaves;
  for (int n = 0; n < tree.nodes.size(); ++n) {
    if (std::ranges::count(tree.parents, n) == 0) leaves.push_back(n);
  }
  return leaves;
}

// The program of only the paths to some leaves, each of which is given the probability 1.
Program paths_to(Program program, const std::vector<int>& leaves) {
  const Tree whole = std::exchange(program.tree, {});
  std::vector<int> numbers(whole.parents.size(), -1);
  for (int n : leaves) {
    for (; n >= 0; n = whole.parents[n]) numbers[n] = 0;
  }
  for (int n = 0; n < whole.nodes.size(); ++n) {
    if (numbers[n] < 0) continue;
    numbers[n] = program.tree.nodes.size();
    program.tree.parents.push_back(n == 0 ? -1 : numbers[whole.parents[n]]);
    program.tree.nodes.add(1, whole.nodes.values.column(n));
  }
  return program;
}

TEST(Analysis, GivesTheFarmersTextbookValues) {
  const Analysis analysis = analyze(farmer(), solve(farmer()).objective);
  EXPECT_EQ(analysis.status, Status::kOptimal);
  EXPECT_NEAR(analysis.mean_value, -118'600, 0.005);
  EXPECT_NEAR(analysis.mean_value_plan.at(0), 120, 1e-6);
  EXPECT_NEAR(analysis.mean_value_result, -107'240, 0.005);
  EXPECT_NEAR(analysis.wait_and_see, -115'405.56, 0.005);
  EXPECT_NEAR(analysis.evpi, 7'015.56, 0.005);
  EXPECT_NEAR(analysis.vss, 1'150, 0.005);
}

TEST(Analysis, GainsArePositiveWhenMaximising) {
  // Ordering 4 of 5 earns 3 · 2.8 − 4, the mean of 3 earns 3 · 2.4 − 3, and foresight 2 · 3.
  const Analysis analysis = analyze(newsvendor(5), 4.4);
  EXPECT_NEAR(analysis.evpi, 1.6, 1e-9);
  EXPECT_NEAR(analysis.vss, 0.2, 1e-9);
}

TEST(Analysis, WaitAndSeeIsTheMeanOfEachScenariosOwnOptimum) {
  for (int seed = 0; seed < seed_count(60); ++seed) {
    const Program program = random_tree(seed);
    const lp::Solution optimum = lp::solve(extensive_form(program));
    if (optimum.status != Status::kOptimal) continue;
    const Program listed = as_tree(program);
    double expected = 0;
    for (const int leaf : leaves_of(listed.tree)) {
      const double probability = listed.tree.nodes.probabilities[leaf];
      if (probability == 0) continue;
      const lp::Solution own = lp::solve(extensive_form(paths_to(listed, {leaf})));
      const bool maximizes = program.core.sense == lp::Sense::kMaximize;
      expected += probability * (maximizes ? own.upper_bound : own.lower_bound);
      if (own.status == Status::kUnbounded) expected = maximizes ? kInfinity : -kInfinity;
    }
    const Analysis analysis = analyze(program, optimum.objective);
    EXPECT_TRUE(analysis.wait_and_see == expected ||
                std::abs(analysis.wait_and_see - expected) < 1e-6)
        << seed;
    EXPECT_GE(analysis.evpi, 0) << seed;
    EXPECT_FALSE(analysis.vss < 0) << seed;
  }
}

TEST(Evaluation, GivesTheFarmersThreeYears) {
  const Evaluation evaluation = evaluate(farmer(), std::vector<double>{170, 80, 250});
  EXPECT_EQ(evaluation.status, Status::kOptimal);
  EXPECT_NEAR(evaluation.objective, -108'390, 0.005);
  EXPECT_NEAR(evaluation.distribution.quantile(0), -167'000, 1e-6);
  EXPECT_NEAR(evaluation.distribution.quantile(0.5), -109'350, 1e-6);
  EXPECT_NEAR(evaluation.distribution.quantile(1), -48'820, 1e-6);
}

TEST(Evaluation, DescribesAUniformProfit) {
  // The profit is 3k − 1000 for k from 1 to 1000.
  const ObjectiveDistribution profit =
      evaluate(newsvendor(1000), std::vector<double>{1000}).distribution;
  EXPECT_NEAR(profit.quantile(0.25), -250, 1e-9);
  EXPECT_NEAR(profit.standard_deviation(), 3 * std::sqrt((1e6 - 1) / 12), 1e-6);
  const std::vector<ObjectiveDistribution::Bin> bins = profit.histogram(4);
  ASSERT_EQ(bins.size(), 4);
  EXPECT_NEAR(bins.front().lower, -997, 1e-9);
  EXPECT_NEAR(bins.back().upper, 2000, 1e-9);
  for (const auto& bin : bins) EXPECT_NEAR(bin.probability, 0.25, 1e-9);
}

TEST(Evaluation, SaysWhereAPlanIsInfeasible) {
  EXPECT_EQ(evaluate(farmer(), std::vector<double>{200, 200, 200}).violated, "row LAND");
  EXPECT_EQ(evaluate(farmer(), std::vector<double>{0, -1, 0}).violated, "column CORN");
  Program program = newsvendor(10);
  program.core.row_lower[1] = 0;  // All demand must be met.
  const Evaluation evaluation = evaluate(program, std::vector<double>{7});
  EXPECT_EQ(evaluation.status, Status::kInfeasible);
  EXPECT_EQ(evaluation.objective, -kInfinity);
  EXPECT_EQ(evaluation.infeasible_scenarios, 3);
  EXPECT_NEAR(evaluation.infeasible_probability, 0.3, 1e-12);
}

TEST(Evaluation, RefusesWhatIsNoPlanAndStopsAtALimit) {
  EXPECT_THROW(evaluate(farmer(), std::vector<double>{1, 2}), Error);
  EXPECT_THROW(evaluate(farmer(), std::vector<double>{1, 2, kInfinity}), Error);
  Options options;
  options.limits.time_limit = 0;
  EXPECT_EQ(evaluate(farmer(), std::vector<double>{1, 2, 3}, options).status, Status::kLimit);
  EXPECT_EQ(analyze(farmer(), -108'390, options).status, Status::kLimit);
}

TEST(Evaluation, AgreesWithTheExtensiveFormOnRandomTrees) {
  for (int seed = 0; seed < seed_count(150); ++seed) {
    SCOPED_TRACE(seed);
    const Program program = random_tree(seed, {.least_stages = 1});
    const lp::Model model = extensive_form(program);
    std::vector<double> plan = lp::solve(model).values;
    if (plan.empty()) continue;
    plan.resize(program.first_stage_columns().size());
    const lp::Solution expected = lp::solve(testing::with_plan(model, plan));
    const Evaluation evaluation = evaluate(program, plan);
    ASSERT_EQ(evaluation.status, expected.status);
    if (expected.status != Status::kOptimal) continue;
    EXPECT_NEAR(evaluation.objective, expected.objective, gap_at(expected.objective));
    double mean = 0;
    stream_recourse(program, plan, [&](const ScenarioSolution& solution) {
      if (solution.probability > 0) mean += solution.probability * solution.objective;
    });
    EXPECT_NEAR(mean, expected.objective, gap_at(expected.objective));
  }
}

TEST(StreamedRecourse, HasEachScenariosSalesAndPricesInOrder) {
  Program program = newsvendor(600);
  for (const int stages : {2, 3}) {  // The third is empty.
    program.stage_names.resize(stages);
    std::int64_t next = 0;
    const auto check = [&](const ScenarioSolution& solution) {
      EXPECT_EQ(solution.scenario, next++);
      const auto demand = static_cast<double>(next);
      EXPECT_EQ(solution.values, (std::vector{400.5, std::min(demand, 400.5)}));
      EXPECT_NEAR(solution.duals.at(0), demand > 400.5 ? 3 : 0, 1e-9);
      EXPECT_NEAR(solution.duals.at(1), demand > 400.5 ? 0 : 3, 1e-9);
    };
    EXPECT_EQ(stream_recourse(program, std::vector{400.5}, check), Status::kOptimal);
    EXPECT_EQ(next, 600);
  }
}

TEST(ScenarioConflict, NamesTheTwoScenariosThatDisagree) {
  Program program = newsvendor(50);
  program.core.row_lower = {-48.5, 0};  // All demand is met, and at most 48.5 is left over.
  const ScenarioConflict conflict = find_conflict(program);
  EXPECT_TRUE(conflict.is_minimal);
  EXPECT_EQ(conflict.scenarios, (std::vector<std::int64_t>{0, 49}));
  ASSERT_EQ(conflict.members.size(), 4);
  const ScenarioConflict::Member& demand = conflict.members.back();
  EXPECT_EQ(std::tuple(demand.scenario, demand.row, demand.is_upper, demand.bound),
            std::tuple(49, 1, false, 50.0));
}

TEST(ScenarioConflict, IsFoundJustWhenThereIsOneAndItsScenariosSuffice) {
  int found = 0;
  for (int seed = 0; seed < seed_count(100); ++seed) {
    SCOPED_TRACE(seed);
    const Program program = random_tree(seed, {.elastic = 0});
    const ScenarioConflict conflict = find_conflict(program);
    ASSERT_EQ(conflict.members.empty(),
              lp::solve(extensive_form(program)).status != Status::kInfeasible);
    if (conflict.members.empty()) continue;
    ++found;
    const Program listed = as_tree(program);
    std::vector<int> leaves;
    leaves.reserve(conflict.scenarios.size());
    for (const std::int64_t k : conflict.scenarios) leaves.push_back(leaves_of(listed.tree).at(k));
    EXPECT_EQ(lp::solve(extensive_form(paths_to(listed, leaves))).status, Status::kInfeasible);
  }
  EXPECT_GE(found, 20);
}

// The extensive form of a tree, with a row for each leaf that holds all the costs on its path.
lp::Model cvar_form(const Program& program, const Risk& risk) {
  const Tree& tree = program.tree;
  const double sign = program.core.sense == lp::Sense::kMaximize ? -1 : 1;
  const std::vector<int> leaves = leaves_of(tree);
  const std::vector<double> costs = extensive_form(paths_to(program, leaves)).cost;
  std::vector<int> stages;
  std::vector<int> starts = {0};
  for (const int parent : tree.parents) {
    stages.push_back(parent < 0 ? 0 : stages[parent] + 1);
    starts.push_back(starts.back() +
                     static_cast<int>(std::ranges::count(program.column_stages, stages.back())));
  }
  lp::Model model = extensive_form(program);
  lp::SparseMatrix by_rows = model.matrix.transposed();
  model.constant *= 1 - risk.risk_weight;
  for (double& cost : model.cost) cost *= 1 - risk.risk_weight;
  const int threshold = model.add_column(risk.risk_weight, -kInfinity, kInfinity);
  for (const int leaf : leaves) {
    const double price = risk.risk_weight * tree.nodes.probabilities[leaf] / (1 - risk.cvar);
    std::vector<lp::Entry> row = {{model.add_column(sign * price, 0, kInfinity), 1},
                                  {threshold, sign}};
    for (int n = leaf; n >= 0; n = tree.parents[n]) {
      for (int j = starts[n]; j < starts[n + 1]; ++j) row.push_back({j, -sign * costs[j]});
    }
    model.add_row(sign * extensive_form(paths_to(program, {leaf})).constant, kInfinity);
    by_rows.add_column(row);
  }
  by_rows.rows = model.columns();
  model.matrix = by_rows.transposed();
  return model;
}

TEST(Risk, AgreesWithItsExtensiveFormOnRandomTrees) {
  for (int seed = 0; seed < seed_count(200); ++seed) {
    SCOPED_TRACE(seed);
    const Program program = random_tree(seed, {2, 2 + seed % 2, 2, 6, 80});
    const Risk risk{.cvar = 0.15 * (seed % 7), .risk_weight = 0.25 * (seed % 5)};
    Options options;
    if (program.stages() == 2) options.method = Method::kTrustRegion;
    const lp::Solution expected = lp::solve(cvar_form(as_tree(program), risk));
    const Result result = solve_with_risk(program, risk, options);
    ASSERT_EQ(to_string(result.status), to_string(expected.status));
    if (result.status != Status::kOptimal) continue;
    EXPECT_NEAR(result.objective, expected.objective, gap_at(expected.objective));
    EXPECT_EQ(result.solution.size(), program.first_stage_columns().size());
  }
}

TEST(Risk, IsSolvedWithBunching) {
  // Among the worst tenth, the demands 1 to 100, two thirds fall short of the best order.
  Options options;
  options.recourse = Recourse::kBunch;
  options.start = {500};
  const Result result = solve_with_risk(newsvendor(1000), {.cvar = 0.9, .risk_weight = 1}, options);
  EXPECT_NEAR(result.objective, 0.03 * (67 * 68 / 2.0 + 33 * 67) - 67, 1e-4);
  EXPECT_NEAR(result.solution.at(0), 67, 1e-2);
  EXPECT_LT(10 * result.recourse_work.solves, result.recourse_work.scenarios);
}

TEST(Risk, RefusesALevelOrAWeightOutOfRange) {
  EXPECT_THROW(with_risk(farmer(), {.cvar = 1}), Error);
  EXPECT_THROW(with_risk(farmer(), {.risk_weight = -0.1}), Error);
}

}  // namespace
}  // namespace lshaped::stochastic
