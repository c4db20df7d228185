// Every answer of the solver can be proven, and no false claim can.

#include <gtest/gtest.h>

#include <array>
#include <map>
#include <sstream>

#include "lshaped/lp/quadratic.h"
#include "lshaped/lp/solve.h"
#include "lshaped/verify/internal/certify.h"
#include "lshaped/verify/internal/files.h"
#include "tests/stochastic/large_program.h"
#include "tests/stochastic/random_tree.h"
#include "tests/support/random_program.h"
#include "tests/support/seeds.h"
#include "tests/support/temporary_file.h"
#include "verify/src/check/primal_dual.h"

namespace lshaped::verify {
namespace {

using stochastic::Program;
using testing::Dice;

std::optional<Vector> if_any(const Vector& numbers, int size) {
  return std::ssize(numbers) == size ? std::optional(numbers) : std::nullopt;
}

Claim claim_of(const lp::Model& model, const lp::Solution& solution) {
  Claim claim = claim_about(solution);
  claim.solution = if_any(solution.values, model.columns());
  claim.duals = if_any(solution.duals, model.rows());
  claim.farkas = if_any(solution.farkas, model.rows());
  claim.ray = if_any(solution.ray, model.columns());
  return claim;
}

// The same evidence for a status that is false, with the numbers that would go with it.
std::vector<Claim> with_other_statuses(const Claim& claim) {
  std::vector<Claim> lies;
  for (const std::string status : {"optimal", "infeasible", "unbounded"}) {
    if (status == claim.status) continue;
    Claim& lie = lies.emplace_back(claim);
    lie.status = status;
    lie.lower_bound = lie.upper_bound = std::nullopt;
    lie.objective = status == "optimal" ? std::optional(claim.objective.value_or(0)) : std::nullopt;
    if (!lie.farkas) lie.farkas = claim.duals;
    if (!lie.ray) lie.ray = claim.solution;
  }
  return lies;
}

TEST(Proof, EachOutcomeOfAnLpIsProvenAndNoOtherIs) {
  std::map<Status, int> seen;
  for (int seed = 0; seed < testing::seed_count(1500); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int rows = dice.between(1, 10);
    const lp::QuadraticModel model{testing::random_lp(dice, rows, dice.between(1, 12))};
    const lp::Solution solution = solve(model.linear);
    ++seen[solution.status];
    const Claim claim = claim_of(model.linear, solution);
    const Finding finding = check(model, claim, {});
    EXPECT_EQ(finding.verdict, Verdict::kProven) << finding.reason;
    for (const Claim& lie : with_other_statuses(claim))
      EXPECT_NE(check(model, lie, {}).verdict, Verdict::kProven) << lie.status;
  }
  for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
    EXPECT_GT(seen[status], 50);
}

// Every entry off the diagonal is the same, so the least eigenvalue is 1 − entry or 1 + 2 entry.
TEST(Proof, ConvexityIsFoundWithOrWithoutADominantDiagonal) {
  for (const double unit : {1.0, 1000.0}) {
    for (const double entry : {-0.6, -0.5, 0.3, 0.9, 1.1}) {
      const Vector units = {1, unit, 1 / unit};
      lp::SparseMatrix hessian{.rows = 3};
      for (int j = 0; j < 3; ++j) {
        for (int i = 0; i < 3; ++i)
          hessian.entries.push_back({i, (i == j ? 1 : entry) * units[i] * units[j]});
        hessian.close_column();
      }
      EXPECT_EQ(is_convex(hessian, 1), entry >= -0.5 && entry <= 1) << entry;
      EXPECT_FALSE(is_convex(hessian, -1)) << entry;
    }
  }
}

TEST(Proof, AWorseVertexIsNotProvenByAnyDuals) {
  int tried = 0;
  for (int seed = 0; seed < testing::seed_count(1000); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const lp::Model model = testing::random_lp(dice, 4, 6);
    lp::Model other = model;
    for (double& cost : other.cost) cost += dice.between(-2, 2);
    const lp::Solution best = solve(model);
    const lp::Solution worse = solve(other);
    if (best.status != Status::kOptimal || worse.status != Status::kOptimal) continue;
    const double objective = std::inner_product(model.cost.begin(), model.cost.end(),
                                                worse.values.begin(), model.constant);
    if (std::abs(objective - best.objective) < 1e-3) continue;
    ++tried;
    for (const Vector& duals : {best.duals, worse.duals}) {
      const Claim lie{
          .status = "optimal", .objective = objective, .solution = worse.values, .duals = duals};
      EXPECT_EQ(check({model}, lie, {}).verdict, Verdict::kRejected);
    }
  }
  EXPECT_GT(tried, 50);
}

TEST(Proof, HugeMultipliersThatCancelHideNothing) {
  lp::Model model;  // x ≥ 2·10⁶ and x = z
  model.add_row(2e6, kInfinity);
  model.add_row(0, kInfinity);
  model.add_row(-kInfinity, 0);
  model.add_column(1, 0, kInfinity, std::vector<lp::Entry>{{0, 1}, {1, 1}, {2, 1}});
  model.add_column(0, 0, kInfinity, std::vector<lp::Entry>{{1, -1}, {2, -1}});
  for (const double huge : {1e4, 1e8, 1e12, 1e20}) {
    const Claim lie{.status = "infeasible", .farkas = Vector{1, huge, -huge}};
    EXPECT_EQ(check({model}, lie, {}).verdict, Verdict::kRejected) << huge;
  }
}

// The Hessian has the rank 1 or 2, so an optimum may lie far out along a direction that is flat.
TEST(Proof, TheOptimumOfASemidefiniteQpWithLargeValuesIsProven) {
  int optimal = 0;
  for (int seed = 0; seed < testing::seed_count(2000); ++seed) {
    Dice dice(seed);
    const int rows = dice.between(0, 4);
    lp::QuadraticModel model{testing::random_lp(dice, rows, dice.between(2, 6))};
    lp::Model& linear = model.linear;
    const double size = std::pow(10, dice.between(0, 6));
    for (auto* bounds :
         {&linear.column_lower, &linear.column_upper, &linear.row_lower, &linear.row_upper})
      for (double& bound : *bounds) bound *= size;
    for (double& cost : linear.cost) cost *= dice.between(1, 999) / 1e3;
    const int n = linear.columns();
    const double weight =
        std::ldexp(linear.sense == lp::Sense::kMaximize ? -1 : 1, dice.between(-6, 10));
    std::vector<std::array<int, 2>> factors(n);
    const bool has_two = dice.percent(50);
    for (auto& [u, v] : factors)
      std::tie(u, v) = std::pair(dice.between(-4, 4), has_two ? dice.between(-4, 4) : 0);
    model.hessian.rows = n;
    for (const auto [u, v] : factors) {
      for (int i = 0; i < n; ++i) {
        if (const int entry = u * factors[i][0] + v * factors[i][1]; entry != 0)
          model.hessian.entries.push_back({i, weight * entry});
      }
      model.hessian.close_column();
    }
    const lp::Solution solution = solve_quadratic(model);
    optimal += solution.status == Status::kOptimal ? 1 : 0;
    if (solution.status == Status::kNumericalFailure) {
      ADD_FAILURE() << "seed " << seed << " failed";
      continue;
    }
    const Finding finding = check(model, claim_of(linear, solution), {});
    EXPECT_EQ(finding.verdict, Verdict::kProven) << "seed " << seed << ": " << finding.reason;
  }
  EXPECT_GT(optimal, 500);
}

// Its multipliers fade by a factor of 10¹¹ from each step to the one before.
TEST(Proof, AFarkasProofMayFadeAlongAChain) {
  lp::Model model;
  constexpr int kSteps = 6;
  for (int k = 0; k < kSteps; ++k) model.add_row(-kInfinity, 1);
  for (int k = 0; k + 1 < kSteps; ++k)
    model.add_column(0, -kInfinity, kInfinity, {{{k, 1}, {k + 1, -1e-11}}});
  model.add_column(0, 2, 2, {{{kSteps - 1, 1}}});
  const Claim claim{.status = "infeasible", .farkas = Vector{0, 0, 0, -1e-22, -1e-11, -1}};
  EXPECT_EQ(check({model}, claim, {}).verdict, Verdict::kProven);
}

Certificate through_a_file(const Certificate& certificate) {
  std::ostringstream out;
  write_certificate(certificate, out);
  return read_certificate(testing::TemporaryFile(out.str()).path());
}

struct Proven {
  Claim claim;
  Certificate certificate;
};

Proven prove(const Program& program, bool with_prices = false) {
  stochastic::Options options;
  options.scenario_duals = with_prices;
  options.threads = 1;
  const stochastic::Result result = solve(program, options);
  Claim claim = claim_about(result);
  claim.solution = if_any(result.solution, static_cast<int>(program.first_stage_columns().size()));
  const Certificate certificate =
      through_a_file(certify(program, claim, result, options).value_or(Certificate()));
  const Finding finding = check(program, claim, &certificate, {});
  EXPECT_EQ(finding.verdict, Verdict::kProven) << claim.status << ": " << finding.reason;
  for (const Claim& lie : with_other_statuses(claim))
    EXPECT_NE(check(program, lie, &certificate, {}).verdict, Verdict::kProven) << lie.status;
  return {claim, certificate};
}

TEST(Proof, EachOutcomeOfTwoStagesIsProvenScenarioByScenario) {
  std::map<std::string, int> seen;
  int whole = 0;
  for (int seed = 0; seed < testing::seed_count(500); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const auto [claim, certificate] = prove(testing::random_program(dice));
    ++seen[claim.status];
    whole += certificate.form == Certificate::Form::kExtensive ? 1 : 0;
  }
  for (const char* status : {"optimal", "infeasible", "unbounded"}) EXPECT_GT(seen[status], 10);
  EXPECT_LT(whole, testing::seed_count(10));
}

TEST(Proof, OfALargeSecondStageComesFromItsPrices) {
  int optimal = 0;
  for (int seed = 0; seed < testing::seed_count(20); ++seed) {
    SCOPED_TRACE(seed);
    const auto [claim, certificate] = prove(testing::large_program(seed), true);
    if (claim.status != "optimal") continue;
    ++optimal;
    EXPECT_EQ(certificate.cuts.size(), 1);
    EXPECT_TRUE(certificate.bases.empty());
  }
  EXPECT_GT(optimal, 10);
}

TEST(Proof, EachOutcomeOfATreeIsProven) {
  for (int seed = 0; seed < testing::seed_count(150); ++seed) {
    SCOPED_TRACE(seed);
    prove(testing::random_tree(seed, {.least_stages = 3}));
  }
}

// The certificate is that of a program with other costs or limits, and so is the claim.
TEST(Proof, ACertificateProvesNoWrongOptimumOfAnotherProgram) {
  int tried = 0;
  for (int seed = 0; seed < testing::seed_count(400); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Program program = testing::random_program(dice);
    const auto [claim, certificate] = prove(program);
    if (claim.status != "optimal") continue;
    lp::Model& core = program.core;
    const int j = dice.between(0, core.columns() - 1);
    if (dice.percent(50)) {
      core.cost[j] += dice.nonzero(3);
    } else {
      core.column_lower[j] -= 1;
      core.column_upper[j] += 1;
    }
    const lp::Solution truth = solve(extensive_form(program));
    if (truth.status == Status::kOptimal &&
        std::abs(truth.objective - claim.objective.value_or(0)) < 1e-2)
      continue;
    ++tried;
    EXPECT_EQ(check(program, claim, &certificate, {}).verdict, Verdict::kRejected);
  }
  EXPECT_GT(tried, 30);
}

}  // namespace
}  // namespace lshaped::verify
