#include "tests/support/stress.h"

#include "bench/support/disguised_program.h"
#include "lshaped/decomposition/integer.h"
#include "lshaped/stochastic/solve.h"
#include "tests/stochastic/random_tree.h"
#include "tests/support/random_program.h"

namespace lshaped::stochastic {
namespace {

using testing::Dice;

// An impossible scenario must be feasible, but would pay no penalty.
Program with_all_possible(const auto& make) {
  const auto has_impossible = [](const Outcomes& outcomes) {
    return std::ranges::count(outcomes.probabilities, 0) > 0;
  };
  for (;;) {
    Program program = make();
    if (!has_impossible(program.tree.nodes) &&
        std::ranges::none_of(program.factors, has_impossible, &Factor::outcomes))
      return program;
  }
}

Result solve_by(Method method, const Program& program, Recourse recourse = Recourse::kAuto) {
  Options options;
  options.method = method;
  options.recourse = recourse;
  options.threads = 1;
  options.limits.time_limit = 2;
  return solve(program, options);
}

Result undecomposed(const Program& program) { return solve_by(Method::kExtensive, program); }

Result decomposed(const Program& program, Dice& dice) {
  constexpr std::array kMethods = {Method::kLShaped, Method::kLevel, Method::kTrustRegion};
  const Method method = kMethods.at(dice.between(0, 2));
  return solve_by(method, program, static_cast<Recourse>(dice.between(0, 6)));
}

TEST(Stress, DisguisedTwoStageProgramsKeepTheirOutcomes) {
  const auto make = [](Dice& dice) {
    return with_all_possible(
        [&] { return testing::random_program(dice, {.size = dice.between(3, 6)}); });
  };
  testing::expect_same_outcomes(150, make, undecomposed, decomposed);
}

TEST(Stress, DisguisedTreesKeepTheirOutcomes) {
  const auto make = [](Dice& dice) {
    return with_all_possible([&] { return testing::TreeMaker(dice, {.least_stages = 3}).make(); });
  };
  testing::expect_same_outcomes(
      100, make, undecomposed,
      [](const Program& program, Dice& /*dice*/) { return solve_by(Method::kNested, program); });
}

// Makes some of the first columns integer, within bounds that keep the search finite.
void add_integers(lp::Model& model, int columns, Dice& dice) {
  for (int j = 0; j < columns; ++j) {
    if (dice.percent(40)) continue;
    model.integer_columns.push_back(j);
    model.column_lower[j] = std::max(model.column_lower[j], -6.0);
    model.column_upper[j] = std::min(model.column_upper[j], 6.0);
  }
}

TEST(Stress, DisguisedIntegerProgramsKeepTheirOutcomes) {
  const auto make = [](Dice& dice) {
    const int rows = dice.between(1, 7);
    lp::Model model = testing::random_lp(dice, rows, dice.between(2, 9));
    add_integers(model, model.columns(), dice);
    return model;
  };
  const auto search = [](const lp::Model& model, auto&... /*dice*/) {
    return decomposition::branch_and_bound(model, {.limits = {.iteration_limit = 20'000}});
  };
  testing::expect_same_outcomes(300, make, search, search);
}

TEST(Stress, DisguisedIntegerFirstStagesKeepTheirOutcomes) {
  const auto make = [](Dice& dice) {
    Program program = with_all_possible([&] { return testing::random_program(dice); });
    add_integers(program.core, static_cast<int>(program.first_stage_columns().size()), dice);
    return program;
  };
  testing::expect_same_outcomes(60, make, undecomposed, decomposed);
}

}  // namespace
}  // namespace lshaped::stochastic
