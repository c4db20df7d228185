// Every entry point gets the guards for awkward numbers: each disguise goes through all of them.

#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <numeric>
#include <string>

#include "bench/support/disguised_program.h"
#include "lshaped/decomposition/benders.h"
#include "lshaped/decomposition/dantzig_wolfe.h"
#include "lshaped/decomposition/integer.h"
#include "lshaped/driver/internal/solve.h"
#include "lshaped/lp/analysis.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/stochastic/internal/methods.h"
#include "tests/stochastic/newsvendor.h"
#include "tests/support/random_program.h"
#include "tests/support/reference.h"
#include "tests/support/seeds.h"
#include "tests/support/temporary_file.h"

namespace lshaped::stochastic {
namespace {

constexpr Limits kCounted{.iteration_limit = 20'000};  // So that a run that stalls fails.
constexpr double kTiny = 1e-9;

// One for each guard, and one for two at once. Tiny costs are made here.
constexpr std::array kDisguises = {bench::Style{.name = "awkward units", .decades = 6},
                                   bench::Style{.name = "huge bounds", .bounds = 9},
                                   bench::Style{.name = "both", .decades = 6, .bounds = 9},
                                   bench::Style{.name = "tiny costs"}};

struct Outcome {
  Status status = Status::kLimit;
  double objective = 0;
};

Outcome outcome_of(const auto& result) { return {result.status, result.objective}; }

Program with_tiny_costs(Program program) {
  program.core.constant *= kTiny;
  for (double& cost : program.core.cost) cost *= kTiny;
  for (Factor& factor : program.factors) {
    for (auto& [at, value] : factor.outcomes.values.entries) {
      const Location::Kind kind = program.locations[at].kind;
      if (kind == Location::Kind::kCost || kind == Location::Kind::kConstant) value *= kTiny;
    }
  }
  return program;
}

using Entry = std::function<Outcome(const Program&)>;

void score_disguises(const Program& program, Outcome expected, const Entry& entry, int seed,
                     bench::Score& score) {
  bench::Random random(seed);
  for (const bench::Style& style : kDisguises) {
    if (!style.keeps(expected.status)) continue;
    const bool is_tiny = &style == &kDisguises.back();
    Outcome found = entry(is_tiny ? with_tiny_costs(program) : disguised(program, style, random));
    if (is_tiny) found.objective /= kTiny;
    score.add(expected, found, std::string(style.name) + ", seed " + std::to_string(seed));
  }
}

struct Draws {
  int programs = 300;
  int elastic = 80;  // As in ProgramShape.
};
constexpr Draws kFew{.programs = 50};  // Where each takes many solves.

// `expect` gives the outcome of a plain program, or nothing if the entry point does not take it.
void expect_guards(const Entry& entry,
                   const std::function<std::optional<Outcome>(const Program&)>& expect,
                   Draws draws = {}) {
  bench::Score score;
  for (int seed = 0; seed < testing::seed_count(draws.programs); ++seed) {
    testing::Dice dice(seed);
    const Program program = testing::with_all_possible(
        [&] { return testing::random_program(dice, {.factors = 2, .elastic = draws.elastic}); });
    if (const auto expected = expect(program))
      score_disguises(program, *expected, entry, seed, score);
  }
  EXPECT_EQ(score.wrong + score.failed, 0) << score.faults;
  EXPECT_GT(score.right, 20);
}

std::optional<Outcome> optimum(const Program& program) {
  const Reference reference(program);
  return Outcome{reference.status(), reference.optimum()};
}

std::optional<Outcome> finite_optimum(const Program& program) {
  const std::optional<Outcome> found = optimum(program);
  return found->status == Status::kOptimal ? found : std::nullopt;
}

Options counted(Method method = Method::kLShaped) {
  return {{.limits = kCounted}, method, Recourse::kAuto, 0, /*threads=*/1};
}

// The extensive form, in two stages.
decomposition::LShapedProgram stages_of(const Program& program) {
  const lp::Model whole = extensive_form(program);
  const auto columns = std::ssize(program.first_stage_columns());
  const auto rows = static_cast<int>(std::ranges::count(program.row_stages, 0));
  decomposition::LShapedProgram stages{{whole.sense, whole.constant}, {whole.sense}};
  for (int i = 0; i < whole.rows(); ++i)
    (i < rows ? stages.first : stages.second).add_row(whole.row_lower[i], whole.row_upper[i]);
  stages.technology.rows = stages.second.rows();
  for (int j = 0; j < whole.columns(); ++j) {
    std::vector<lp::Entry> above;
    std::vector<lp::Entry> below;
    for (const auto [i, value] : whole.matrix.column(j))
      (i < rows ? above : below).push_back({i < rows ? i : i - rows, value});
    (j < columns ? stages.first : stages.second)
        .add_column(whole.cost[j], whole.column_lower[j], whole.column_upper[j],
                    j < columns ? above : below);
    if (j < columns) stages.technology.add_column(below);
  }
  return stages;
}

TEST(Guards, ReachEachMethodOfTheTable) {
  for (const MethodRow& row : method_table()) {
    if (!row.can(kListedScenarios)) continue;
    SCOPED_TRACE(row.name);
    const auto fixed_technology = [&](const Program& program) {
      const bool needs_it = row.method == Method::kStaircase || row.method == Method::kTenders;
      const auto& locations = program.locations;
      return needs_it && std::ranges::count(locations, Location::Kind::kCoefficient,
                                            &Location::kind) > 0
                 ? std::nullopt
                 : optimum(program);
    };
    expect_guards(
        [&](const Program& given) { return outcome_of(solve(given, counted(row.method))); },
        fixed_technology, kFew);
  }
}

TEST(Guards, ReachARunThatIsResumedAfterEachIteration) {
  const testing::TemporaryFile file("");
  const auto resume = [&](const Program& program) {
    std::filesystem::remove(file.path());
    Options options = counted();
    options.checkpoint = file.path();
    options.limits.iteration_limit = 1;
    Result result;
    for (int runs = 0; runs < 200 && result.status == Status::kLimit; ++runs)
      result = solve(program, options);
    return outcome_of(result);
  };
  expect_guards(resume, optimum, kFew);
}

TEST(Guards, ReachAnLpFromABasis) {
  const auto from_a_basis = [](const Program& program) {
    const lp::Model model = extensive_form(program);
    driver::Request request{.basis = lp::Simplex(model).basis()};
    return outcome_of(
        driver::solve(lp::QuadraticModel{model}, request, lshaped::Run(kCounted)).result);
  };
  expect_guards(from_a_basis, optimum);
}

TEST(Guards, LeaveAnOptimalBasisOnHugeBoundsAsItIs) {
  lp::Model model{.sense = lp::Sense::kMaximize};
  const int row = model.add_row(-kInfinity, 7);
  model.add_column(1, 0, 1e9, std::vector<lp::Entry>{{row, 1}});
  model.add_column(2, 0, 1e9, std::vector<lp::Entry>{{row, -0.5}});
  const driver::Request request{.basis = lp::solve(model).basis};
  const auto again = driver::solve(lp::QuadraticModel{model}, request, lshaped::Run(kCounted));
  EXPECT_DOUBLE_EQ(again.result.objective, 2.5e9 + 7);
  EXPECT_EQ(again.result.iterations, 0);
}

TEST(Guards, ReachATracedLpWhosePivotsAreOneSequence) {
  const auto traced = [](const Program& program) {
    const lp::Model model = extensive_form(program);
    lp::Basis basis = lp::Simplex(model).basis();
    std::int64_t heard = 0;
    const auto follow = [&](const lp::Iteration& step) {
      EXPECT_EQ(step.number, ++heard);
      EXPECT_NE(basis[step.entering], lp::State::kBasic);
      EXPECT_TRUE(step.leaving == step.entering || basis[step.leaving] == lp::State::kBasic);
      std::swap(basis[step.entering], basis[step.leaving]);
      return true;
    };
    const lp::Solution solution = lp::solve(model, {.limits = kCounted, .on_iteration = follow});
    EXPECT_EQ(solution.pivots, heard);
    return outcome_of(solution);
  };
  expect_guards(traced, optimum);
}

TEST(Guards, ReachTheDecompositionLibrary) {
  namespace library = decomposition;
  const library::BendersOptions options{{.limits = kCounted}};
  const auto expect = [&](const char* name, const auto& method) {
    SCOPED_TRACE(name);
    expect_guards([&](const Program& given) { return outcome_of(method(given)); }, optimum);
  };
  expect("L-shaped program", [&](const Program& one) { return solve(stages_of(one), options); });
  expect("Benders problem", [&](const Program& one) { return benders({stages_of(one)}, options); });
  expect("Benders on a model", [&](const Program& one) {
    std::vector<int> master(one.first_stage_columns().size());
    std::iota(master.begin(), master.end(), 0);
    return benders(extensive_form(one), options, master);
  });
  expect("branch and bound",
         [&](const Program& one) { return branch_and_bound(extensive_form(one), options); });
  expect("column generation", [&](const Program& one) {
    library::BlockAngularProgram blocks{extensive_form(one)};
    blocks.row_blocks.assign(std::ranges::count(one.row_stages, 0), blocks.kLinking);
    blocks.row_blocks.resize(blocks.model.rows(), 0);
    return solve(blocks, {options});
  });
  expect("a user's oracle", [&](const Program& one) {
    lp::Model model = extensive_form(one);
    const lp::SparseMatrix by_rows = model.matrix.transposed();
    const auto last = by_rows.column(model.rows() - 1);
    const lp::Row row{model.row_lower.back(), model.row_upper.back(), {last.begin(), last.end()}};
    model.row_lower.back() = -kInfinity;
    model.row_upper.back() = kInfinity;
    const auto at_point = [&](std::span<const double> x) {
      const double value = lp::dot(row.entries, x);
      const double slack = 1e-7 * std::max(1.0, std::abs(value));
      return std::vector(value < row.lower - slack || value > row.upper + slack ? 1 : 0, row);
    };
    const auto along_ray = [&](std::span<const double> ray) {
      const double slope = lp::dot(row.entries, ray);
      const bool leaves = slope != 0 && std::isfinite(slope > 0 ? row.upper : row.lower);
      return std::vector(leaves ? 1 : 0, row);
    };
    return solve(model, library::ImplicitRows{at_point, along_ray}, options);
  });
}

TEST(Guards, ReachTheEvaluationOfAPlan) {
  const auto plan_of = [](const Program& program) { return solve(program, counted()).solution; };
  expect_guards(
      [&](const Program& one) { return outcome_of(evaluate(one, plan_of(one), counted())); },
      finite_optimum);
  const auto streamed = [&](const Program& program) {
    Outcome sum;
    const auto add = [&](const ScenarioSolution& scenario) {
      sum.objective += scenario.probability * scenario.objective;
    };
    sum.status = stream_recourse(program, plan_of(program), add, counted());
    return sum;
  };
  expect_guards(streamed, finite_optimum);
}

// These three have no cheap reference, so the disguises must leave the plain answer as it is.
void expect_no_change(const Entry& entry) {
  expect_guards(entry, [&](const Program& plain) -> std::optional<Outcome> {
    const auto is_cost = [](const Location& at) { return at.kind == Location::Kind::kCost; };
    // With a random cost, one scenario may be unbounded though their mean is not.
    if (!finite_optimum(plain) || std::ranges::any_of(plain.locations, is_cost))
      return std::nullopt;
    const Outcome found = entry(plain);
    return std::isfinite(found.objective) ? std::optional(found) : std::nullopt;
  });
}

TEST(Guards, ReachTheValueOfForesight) {
  expect_no_change([](const Program& program) {
    const Analysis analysis = analyze(program, 0, counted());
    return Outcome{analysis.status, analysis.wait_and_see};
  });
}

TEST(Guards, ReachEverySample) {
  expect_no_change([](const Program& program) {
    Outcome mean{Status::kOptimal};
    Sampling sampling{.samples = 60, .replications = 3, .batches = 2, .precision = 0};
    sampling.on_replication = [&](int /*number*/, double objective) {
      mean.objective += objective / 3;
    };
    const Appraisal result = appraise(program, counted(), sampling);
    return result.estimate ? mean : Outcome{result.status, kInfinity};
  });
}

TEST(Guards, ReachASampledEvaluation) {
  expect_no_change([](const Program& program) {
    // The optimal plan need not be unique, but its value on a sample of all the outcomes is.
    Program certain = program;
    for (Factor& factor : certain.factors) {
      Outcomes first;
      first.add(1, factor.outcomes.values.column(0));
      factor.outcomes = first;
    }
    const Result best = solve(certain, counted());
    if (best.status != Status::kOptimal) return Outcome{best.status, kInfinity};
    const SampledEvaluation found =
        evaluate_by_sampling(certain, best.solution, counted(), {.samples = 2, .batches = 2});
    return Outcome{found.estimate ? Status::kOptimal : found.status, found.objective};
  });
}

TEST(Guards, ReachAConflict) {
  const auto explained = [](const Program& program) {
    const bool has_both = !find_conflict(program, counted()).members.empty() &&
                          !lp::find_conflict(extensive_form(program)).bounds.empty();
    return Outcome{has_both ? Status::kInfeasible : Status::kNumericalFailure};
  };
  expect_guards(explained,
                [](const Program& program) {
                  return optimum(program)->status == Status::kInfeasible ? optimum(program)
                                                                         : std::nullopt;
                },
                {.elastic = 0});
}

TEST(Guards, ReachTheClosedFormOfSimpleRecourse) {
  const auto exactly = [](const Program& program) {
    const Appraisal result = appraise(program, counted());
    EXPECT_TRUE(result.used_closed_form);
    return outcome_of(result);
  };
  bench::Score score;
  for (int seed = 0; seed < testing::seed_count(Draws().programs); ++seed)
    score_disguises(newsvendor(kDemand), {Status::kOptimal, kOptimum}, exactly, seed, score);
  EXPECT_EQ(score.wrong + score.failed, 0) << score.faults;
}

}  // namespace
}  // namespace lshaped::stochastic
