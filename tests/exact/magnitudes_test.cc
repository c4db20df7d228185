// Every method against exact arithmetic, on problems whose numbers span many orders of magnitude.

#include "tests/exact/magnitudes.h"

#include <gtest/gtest.h>

#include <map>
#include <sstream>

#include "lshaped/decomposition/benders.h"
#include "lshaped/decomposition/integer.h"
#include "lshaped/lp/simplex.h"
#include "lshaped/lp/solve.h"
#include "lshaped/stochastic/policy.h"
#include "tests/exact/exact_lp.h"
#include "tests/stochastic/random_tree.h"
#include "tests/support/random_program.h"

namespace lshaped::testing {
namespace {

using stochastic::Method;

// No answer may be wrong, and under one in a thousand may be a numerical failure, or
// end short of a proof.
class Exact : public ::testing::Test {
 protected:
  void compare(const ExactAnswer& truth, const auto& found, std::string_view what, int seed) {
    ++seen_[truth.status];
    ++solves_;
    if (found.status == Status::kNumericalFailure || found.status == Status::kEstimated) {
      ++failures_;
      failed_ << what << ", seed " << seed << '\n';
      return;
    }
    const double slack = 1.1e-6 * std::max(1.0, std::abs(truth.objective));  // With the gap.
    EXPECT_TRUE(found.status == truth.status &&
                (truth.status != Status::kOptimal ||
                 (std::abs(found.objective - truth.objective) <= slack &&
                  found.lower_bound <= truth.objective + 0.2 * slack &&
                  found.upper_bound >= truth.objective - 0.2 * slack)))
        << what << ", seed " << seed << ": " << to_string(found.status) << ' ' << found.objective
        << " in " << found.lower_bound << " to " << found.upper_bound << ", and not "
        << to_string(truth.status) << ' ' << truth.objective;
  }

  void compare(const stochastic::Program& program, std::initializer_list<Method> methods,
               int seed) {
    const ExactAnswer truth = solve_exactly(extensive_form(program));
    const bool has_fixed_technology =
        std::ranges::count(program.locations, stochastic::Location::Kind::kCoefficient,
                           &stochastic::Location::kind) == 0;
    for (const Method method : methods) {
      if ((method == Method::kStaircase || method == Method::kTenders) && !has_fixed_technology)
        continue;
      stochastic::Options options;
      options.method = method;
      options.threads = 1;
      options.cuts = method == Method::kAuto ? 0 : seed % 3;
      compare(truth, solve(program, options), to_string(method), seed);
    }
  }

  void TearDown() override {
    EXPECT_LT(1000 * failures_, solves_) << failed_.str();
    for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
      EXPECT_GT(100 * seen_[status], solves_);
  }

 private:
  std::map<Status, int> seen_;
  int solves_ = 0;
  int failures_ = 0;
  std::ostringstream failed_;
};

// Some of its rows may be violated, at a price.
lp::Model with_penalties(lp::Model model, Dice& dice) {
  const double sign = model.sense == lp::Sense::kMaximize ? -1 : 1;
  for (int i = 0; i < model.rows(); ++i) {
    for (const double way : {1.0, -1.0}) {
      if (dice.percent(40)) model.add_column(sign * dice.between(1, 9), 0, kInfinity, {{{i, way}}});
    }
  }
  return model;
}

lp::Model small_lp(Dice& dice) {
  const int rows = dice.between(1, 8);
  return with_penalties(random_lp(dice, rows, dice.between(2, 10)), dice);
}

TEST_F(Exact, LinearPrograms) {
  for (int seed = 0; seed < seed_count(2000); ++seed) {
    Dice dice(seed);
    const lp::Model model = Magnitudes(dice)(small_lp(dice));
    const ExactAnswer truth = solve_exactly(model);
    compare(truth, lp::solve(model), "dual", seed);
    compare(truth, lp::solve(model, {.simplex = lp::Algorithm::kPrimal, .presolve = false}),
            "primal", seed);
  }
}

TEST_F(Exact, WarmSolvesAfterEdits) {
  for (int seed = 0; seed < seed_count(400); ++seed) {
    Dice dice(seed);
    Magnitudes magnitudes(dice);
    lp::Simplex simplex(magnitudes(small_lp(dice)));
    for (int edit = 0; edit < 8; ++edit) {
      simplex.solve();
      compare(solve_exactly(simplex.model()), simplex.solution(), "warm", seed);
      const int i = dice.between(0, simplex.rows() - 1);
      const int j = dice.between(0, simplex.columns() - 1);
      auto [lower, upper] = dice.bounds_around(dice.between(-2, 2));
      lower *= magnitudes.quantity();
      upper *= magnitudes.quantity();
      const int kind = dice.between(0, 4);
      if (kind == 0) simplex.set_cost(j, dice.nonzero(4) * magnitudes.price());
      if (kind == 1) simplex.set_column_bounds(j, lower, upper);
      if (kind == 2) simplex.set_row_bounds(i, lower, upper);
      if (kind == 3) simplex.set_coefficient(i, j, dice.nonzero(4));
      if (kind == 4) simplex.add_rows({{{lower, upper, dice.entries(0, simplex.columns(), 40)}}});
    }
  }
}

TEST_F(Exact, IntegerPrograms) {
  for (int seed = 0; seed < seed_count(700); ++seed) {
    Dice dice(seed);
    lp::Model model = small_lp(dice);
    for (int j = 0; j < 2; ++j) {
      model.integer_columns.push_back(j);
      model.column_lower[j] = std::max(model.column_lower[j], -2.0);
      model.column_upper[j] = std::min(model.column_upper[j], 2.0);
    }
    model = Magnitudes(dice)(model);
    const ExactAnswer truth = solve_exactly(model);
    compare(truth, decomposition::branch_and_bound(model), "branch and bound", seed);
    compare(truth, decomposition::benders(model), "benders", seed);
  }
}

// Sites are opened, and then serve demands up to a capacity that may be a mere big number.
TEST_F(Exact, FixedChargesWithBigNumbers) {
  for (int seed = 0; seed < seed_count(500); ++seed) {
    Dice dice(seed);
    Magnitudes magnitudes(dice);
    const int sites = dice.between(1, 3);
    const int demands = dice.between(1, 3);
    const double big = magnitudes.quantity() * std::pow(10, dice.between(0, 7));
    lp::Model model;
    for (int s = 0; s < sites; ++s) {
      const double charge = magnitudes.price() * magnitudes.quantity() * dice.between(1, 30);
      model.add_row(-kInfinity, 0);
      model.integer_columns.push_back(
          model.add_column(charge, 0, 1, {{{s, -big * dice.between(1, 9)}}}));
    }
    for (int d = 0; d < demands; ++d) {
      const int row = model.add_row(magnitudes.quantity() * dice.between(1, 9), kInfinity);
      for (int s = 0; s < sites; ++s) {
        if (dice.percent(80))
          model.add_column(magnitudes.price(), 0, kInfinity, {{{s, 1}, {row, 1}}});
      }
      if (dice.percent(30)) model.add_column(dice.between(1, 1000), 0, kInfinity, {{{row, 1}}});
      if (dice.percent(3)) model.add_column(-magnitudes.price(), 0, kInfinity, {{{row, 1}}});
    }
    const ExactAnswer truth = solve_exactly(model);
    compare(truth, decomposition::branch_and_bound(model), "branch and bound", seed);
    compare(truth, decomposition::benders(model), "benders", seed);
  }
}

TEST_F(Exact, TwoStages) {
  using enum Method;
  for (int seed = 0; seed < seed_count(600); ++seed) {
    Dice dice(seed);
    compare(Magnitudes(dice)(random_program(dice, {.factors = 2, .outcomes = 3})),
            {kAuto, kExtensive, kLShaped, kLevel, kTrustRegion, kInterior, kNested, kDantzigWolfe,
             kDualFactorization, kStaircase, kTenders},
            seed);
  }
}

TEST_F(Exact, ManyStages) {
  for (int seed = 0; seed < seed_count(600); ++seed) {
    Dice dice(seed);
    compare(Magnitudes(dice)(random_tree(seed, {.least_stages = 3, .most_branches = 2})),
            {Method::kExtensive, Method::kNested}, seed);
  }
}

TEST_F(Exact, Policies) {
  for (int seed = 0; seed < seed_count(8000); ++seed) {
    Dice dice(seed);
    const stochastic::Program program =
        Magnitudes(dice)(random_tree(seed, {.least_stages = 3, .most_branches = 2}));
    std::optional<stochastic::Policy> policy;
    try {
      policy.emplace(as_graph(program));
    } catch (const Error&) {
      continue;  // Its stages depend on each other.
    }
    stochastic::Options options;
    options.threads = 1;
    options.cuts = seed % 3;
    compare(solve_exactly(extensive_form(program)), policy->train(options, {.simulations = 0}),
            "sddp", seed);
  }
}

}  // namespace
}  // namespace lshaped::testing
