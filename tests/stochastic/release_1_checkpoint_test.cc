// Release 1 wrote these checkpoints, with cuts in its own units, groups and tenders. Every release
// must go on from them. They are never made again, and the literals are what release 1 printed.

#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "lshaped/stochastic/sampling.h"
#include "lshaped/stochastic/smps.h"
#include "tests/support/reference.h"
#include "tests/support/temporary_file.h"

namespace lshaped::stochastic {
namespace {

constexpr double kRounding = 1e-10;  // Relative, of a number that is only read back.

std::string fixture(const std::string& name) { return "tests/fixtures/" + name; }

Program farmer(const std::string& core, const std::string& stoch = "yields.sto") {
  return read_smps({core, "examples/farmer.tim", fixture(stoch)});
}

// Where release 1 stopped.
struct Stop {
  double objective;
  double bound;
  std::vector<double> plan;
  int groups;
};

class Release1Checkpoints : public ::testing::Test {
 protected:
  void open(const std::string& name, Program program) {
    path_ = fixture(name + "-1.checkpoint");
    program_ = std::move(program);
  }

  // Each run has a fresh copy, since it writes to the file.
  [[nodiscard]] Appraisal resume(const Limits& limits = {}, const Sampling& sampling = {}) const {
    const testing::TemporaryFile copy("");
    std::filesystem::copy_file(path_, copy.path(),
                               std::filesystem::copy_options::overwrite_existing);
    Options options;
    options.checkpoint = copy.path();
    options.limits = limits;
    return appraise(program_, options, sampling);
  }

  void expect_to_start_from(const Stop& saved, double optimum) const {
    const Appraisal idle = resume({.iteration_limit = 0});
    const double sign = program_.core.sense == lp::Sense::kMaximize ? -1 : 1;
    const double bound = sign > 0 ? idle.lower_bound : idle.upper_bound;
    const double rounding = kRounding * std::abs(optimum);
    EXPECT_EQ(idle.status, Status::kLimit);
    EXPECT_EQ(idle.iterations, 0);
    EXPECT_EQ(idle.cut_groups, saved.groups);
    EXPECT_NEAR(idle.objective, saved.objective, rounding);
    EXPECT_NEAR(sign > 0 ? idle.upper_bound : idle.lower_bound, saved.objective, rounding);
    EXPECT_GE(sign * bound, sign * saved.bound - rounding);
    EXPECT_LE(sign * bound, sign * optimum + rounding);
    ASSERT_EQ(idle.solution.size(), saved.plan.size());
    for (std::size_t j = 0; j < saved.plan.size(); ++j)
      EXPECT_NEAR(idle.solution[j], saved.plan[j], kRounding * std::abs(saved.plan[j])) << j;
  }

  std::string path_;
  Program program_;
};

TEST_F(Release1Checkpoints, AMaximisedProgramWithARandomCostAndAConstantResumes) {
  open("maximized", farmer(fixture("profit-farmer.cor"), "prices.sto"));
  const Reference reference(program_);
  expect_to_start_from({.objective = 84492.12028649665,
                        .bound = 85112.2727272727,
                        .plan = {147.5668843480093, 85.10638297872333, 267.3267326732673},
                        .groups = 32},
                       reference.optimum());
  EXPECT_TRUE(reference.agrees_with(resume()));
}

// T has three rows and six columns, so the cuts are in three tenders.
TEST_F(Release1Checkpoints, AMasterWithTendersResumes) {
  open("tenders",
       read_smps({"examples/transport.cor", "examples/transport.tim", fixture("demands.sto")}));
  const Reference reference(program_);
  expect_to_start_from({.objective = 1108.3825,
                        .bound = 883.4999999999999,
                        .plan = {113.025, 36.974999999999994, 0, 0, 37.25, 84.025},
                        .groups = 32},
                       reference.optimum());
  EXPECT_TRUE(reference.agrees_with(resume()));
}

// The saved objective is 4096 times the program's. The reference has costs of ordinary size, since
// its tolerances would pass too much here.
TEST_F(Release1Checkpoints, AProgramWithTinyCostsResumes) {
  constexpr double kMillion = 1e6;
  open("tiny-costs", farmer(fixture("millions-farmer.cor")));
  const Reference reference(farmer("examples/farmer.cor"));
  expect_to_start_from({.objective = -0.12279244066047475,
                        .bound = -0.12386973684210531,
                        .plan = {153.89945451864938, 82.94265074450843, 263.1578947368421},
                        .groups = 34},
                       reference.optimum() / kMillion);
  Result result = resume();
  for (double* value : {&result.objective, &result.lower_bound, &result.upper_bound})
    *value *= kMillion;
  EXPECT_TRUE(reference.agrees_with(result));
}

TEST_F(Release1Checkpoints, AProgramWithHugeBoundsForInfinityResumes) {
  open("far-bounds", farmer(fixture("boxed-farmer.cor")));
  const Reference reference(farmer("examples/farmer.cor"));
  expect_to_start_from({.objective = -122792.4406604747,
                        .bound = -123869.73684210525,
                        .plan = {153.89945451864955, 82.94265074450834, 263.1578947368421},
                        .groups = 34},
                       reference.optimum());
  EXPECT_TRUE(reference.agrees_with(resume()));
}

// NORTH is worth 2 a unit, so the towns get their quantiles 8/14, 7/14 and 9/14: 110, 80 and 85.
// Shipping costs 795, and recourse 100 in Avon, 14 · 15 / √(2π) in Bury and 82.5 in Crewe.
TEST_F(Release1Checkpoints, TheClosedFormInAwkwardUnitsResumes) {
  open("closed-form", read_smps({fixture("awkward-transport.cor"), "examples/transport.tim",
                                 fixture("awkward-transport.sto")}));
  const double optimum = 977.5 + 210 / std::sqrt(2 * std::numbers::pi);
  expect_to_start_from({.objective = 1070.813995916445,
                        .bound = 1057.3989504698195,
                        .plan = {10250000, 47.5, 0, 0, 32.33831274559447, 0.0007875000000000005},
                        .groups = 3},
                       optimum);
  const Appraisal result = resume();
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_TRUE(result.used_closed_form);
  EXPECT_NEAR(result.objective, optimum, 1e-6 * optimum);
  EXPECT_LE(result.lower_bound, optimum * (1 + kRounding));
  EXPECT_GE(result.upper_bound, optimum * (1 - kRounding));
}

TEST_F(Release1Checkpoints, AMaximisedSampledRunInAwkwardUnitsResumes) {
  open("sampled-maximized", read_smps({fixture("awkward-newsvendor.cor"), "examples/newsvendor.tim",
                                       fixture("awkward-newsvendor.sto")}));
  const Appraisal result = resume({}, {.samples = 50, .replications = 4});
  ASSERT_EQ(result.status, Status::kEstimated);
  EXPECT_EQ(result.iterations, 0);
  const Estimate& estimate = result.estimate.value();
  const double rounding = kRounding * 130;
  EXPECT_NEAR(estimate.upper.mean, 130.1123922266168, rounding);
  EXPECT_NEAR(estimate.upper.half_width, 0.10996971785263623, rounding);

  // The plan is in the file's units. Its expected profit has a closed form, at most 130.
  const double order = 1e5 * result.solution.at(0);
  const double profit = 1.5 * order - 2.25 * (order - 60) * (order - 60) / 160;
  EXPECT_NEAR(profit, 130, estimate.gap.mean + estimate.gap.half_width);
  EXPECT_NEAR(estimate.lower.mean, profit, 2 * estimate.lower.half_width);
}

}  // namespace
}  // namespace lshaped::stochastic
