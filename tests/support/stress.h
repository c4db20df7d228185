#pragma once

#include <gtest/gtest.h>

#include <string>

#include "bench/support/disguise.h"
#include "tests/support/random_lp.h"
#include "tests/support/seeds.h"

namespace lshaped::testing {

// Solves each problem that make(dice) draws with `reference`, and then in every disguise with
// solve(problem, dice). None may be wrong, and under one in a thousand may fail.
void expect_same_outcomes(int problems, const auto& make, const auto& reference,
                          const auto& solve) {
  bench::Score score;
  for (int seed = 0; seed < seed_count(problems); ++seed) {
    Dice dice(seed);
    bench::Random random(seed);
    const auto problem = make(dice);
    const auto plain = reference(problem);
    for (const bench::Style& style : bench::kStyles) {
      if (!style.keeps(plain.status)) continue;
      score.add(plain, solve(disguised(problem, style, random), dice),
                std::string(style.name) + ", seed " + std::to_string(seed));
    }
  }

  EXPECT_EQ(score.wrong, 0) << score.faults;
  EXPECT_GT(score.right, 1000 * score.failed) << score.faults;
}

}  // namespace lshaped::testing
