// The public API of release 1, used in the ways that a change to its headers could break. Each
// answer has a closed form. Positional initializers fix the order of each struct's members.

#include <lshaped/control/solve.h>
#include <lshaped/decomposition/benders.h>
#include <lshaped/decomposition/dantzig_wolfe.h>
#include <lshaped/decomposition/implicit_rows.h>
#include <lshaped/decomposition/integer.h>
#include <lshaped/decomposition/lshaped.h>
#include <lshaped/decomposition/oracle.h>
#include <lshaped/lp/analysis.h>
#include <lshaped/lp/basis_factors.h>
#include <lshaped/lp/basis_file.h>
#include <lshaped/lp/convex.h>
#include <lshaped/lp/factorization.h>
#include <lshaped/lp/lp_format.h>
#include <lshaped/lp/mps.h>
#include <lshaped/lp/pricing.h>
#include <lshaped/lp/quadratic.h>
#include <lshaped/lp/ratio_test.h>
#include <lshaped/lp/simplex.h>
#include <lshaped/lp/solve.h>
#include <lshaped/lp/trace.h>
#include <lshaped/lp/variants.h>
#include <lshaped/stochastic/analysis.h>
#include <lshaped/stochastic/cluster.h>
#include <lshaped/stochastic/pos_w.h>
#include <lshaped/stochastic/sampled_analysis.h>
#include <lshaped/stochastic/sampling.h>
#include <lshaped/stochastic/smps.h>
#include <lshaped/stochastic/solve.h>
#include <lshaped/stochastic/staircase.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <source_location>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

using namespace lshaped;

// These four would be ambiguous if a public header declared the same name in namespace lshaped.
struct Bounds {
  double lower;
  double upper;
};

class Progress {
 public:
  void hear(const decomposition::Progress& now) {
    heard_.push_back({now.lower_bound, now.upper_bound});
  }
  bool encloses(double optimum) const {
    return !heard_.empty() && std::ranges::all_of(heard_, [&](const Bounds& bounds) {
      return bounds.lower <= optimum + 1e-5 && optimum - 1e-5 <= bounds.upper;
    });
  }

 private:
  std::vector<Bounds> heard_;
};

// An LP with no rows, whose columns all have the same cost and bounds.
class Master {
 public:
  Master(lp::Sense sense, int columns, double cost, Bounds bounds) : model{.sense = sense} {
    for (int j = 0; j < columns; ++j) model.add_column(cost, bounds.lower, bounds.upper);
  }

  lp::Model model;
};

class Run {
 public:
  using Place = std::source_location;

  void expect(bool holds, Place place = Place::current()) {
    if (holds) return;
    std::printf("line %d fails\n", static_cast<int>(place.line()));
    failed = true;
  }
  void near(double value, double expected, Place place = Place::current()) {
    const bool holds = std::abs(value - expected) <= 2e-6 * std::max(1.0, std::abs(expected));
    if (!holds) std::printf("%.17g, not %.17g\n", value, expected);
    expect(holds, place);
  }
  void optimal(const auto& result, double optimum, Place place = Place::current()) {
    expect(result.status == Status::kOptimal, place);
    near(result.objective, optimum, place);
    near(result.lower_bound, optimum, place);
    near(result.upper_bound, optimum, place);
  }

  bool failed = false;
};

namespace {

using Point = std::span<const double>;
using Vector = std::vector<double>;
using decomposition::Stabilization;

constexpr lp::Sense kMin = lp::Sense::kMinimize;
constexpr lp::Sense kMax = lp::Sense::kMaximize;
constexpr Stabilization kStabilizations[] = {Stabilization::kNone, Stabilization::kLevel,
                                             Stabilization::kTrustRegion};

Run run;
const std::atomic<bool> never = false;

// max 3x + 5y + 1, with x ≤ 4, 2y ≤ 12 and 3x + 2y ≤ 18. It is 37 at (2, 6), with duals (0, 3/2,
// 1).
lp::Model plant() {
  return {kMax,
          1,
          {3, 5},
          {0, 0},
          {kInfinity, kInfinity},
          {-kInfinity, -kInfinity, -kInfinity},
          {4, 12, 18},
          {3, {0, 2, 4}, {{0, 1}, {2, 3}, {1, 2}, {2, 2}}},
          {},
          "plant",
          "profit",
          {"x", "y"},
          {"a", "b", "c"}};
}

void kernel_structs() {
  const lp::Model named{.sense = kMax,
                        .constant = 1,
                        .cost = {3, 5},
                        .column_lower = {0, 0},
                        .column_upper = {kInfinity, kInfinity},
                        .row_lower = Vector(3, -kInfinity),
                        .row_upper = {4, 12, 18},
                        .matrix = {.rows = 3,
                                   .starts = {0, 2, 4},
                                   .entries = {{.index = 0, .value = 1}, {2, 3}, {1, 2}, {2, 2}}},
                        .integer_columns = {},
                        .name = "plant",
                        .objective_name = "profit",
                        .column_names = {"x", "y"},
                        .row_names = {"a", "b", "c"}};
  int heard = 0;
  const auto hear = [&](const lp::Iteration& now) { return ++heard > 0 && now.number > 0; };
  const lp::Options positional{lp::Algorithm::kPrimal,   1e-8, 1e-9, false, true, false,
                               {kInfinity, 100, &never}, {},   {},   {},    {},   hear};
  const lp::Options designated{
      .simplex = lp::Algorithm::kDual,
      .feasibility_tolerance = 1e-8,
      .optimality_tolerance = 1e-9,
      .presolve = false,
      .scaling = false,
      .perturbation = false,
      .limits = {.time_limit = kInfinity, .iteration_limit = 100, .interrupt = &never},
      .pricing = {},
      .ratio_test = {},
      .factorization = {},
      .update = {},
      .on_iteration = hear};
  run.expect(positional.feasibility_tolerance == 1e-8 && positional.optimality_tolerance == 1e-9 &&
             !positional.presolve && positional.scaling && !positional.perturbation);
  for (const lp::Model& model : {plant(), named}) {
    for (const lp::Options& options : {positional, designated}) {
      heard = 0;
      const lp::Solution solution = lp::solve(model, options);
      run.optimal(solution, 37);
      run.near(solution.values.at(0), 2);
      run.near(solution.duals.at(1), 1.5);
      run.expect(heard > 0);
    }
  }

  lp::Simplex simplex(plant());
  const lp::Row rows[] = {{-kInfinity, 5, {{1, 1}}}, {.lower = 0, .upper = 2, .entries = {{0, 1}}}};
  const lp::Column columns[] = {{2, 0, 1, {}}, {.cost = -1, .lower = 3, .upper = 4, .entries = {}}};
  simplex.add_rows(rows);
  simplex.add_columns(columns);
  simplex.solve();
  run.optimal(simplex.solution(), 6 + 25 + 1 + 2 - 3);

  // min x² − 4x, and the larger of x and 6 − 2x.
  const lp::Model line = Master(kMin, 1, -4, {0, 9}).model;
  const lp::SparseMatrix two{1, {0, 1}, {{0, 2}}};
  run.optimal(lp::solve_quadratic({line, two}), -4);
  run.optimal(lp::solve_quadratic({.linear = line, .hessian = two}), -4);
  const lp::SmoothFunction square{[](Point x) { return x[0] * x[0]; },
                                  [](Point x) { return Vector{2 * x[0]}; },
                                  [&](Point) { return two; }};
  run.near(lp::minimize_smooth(line, square).objective, -4);
  const lp::FormGroup groups[] = {{1, {{0, {{0, 1}}}, {.constant = 6, .entries = {{0, -2}}}}}};
  run.near(lp::minimize_largest(Master(kMin, 1, 0, {0, 9}).model, groups).objective, 2);

  const lp::Solution a{Status::kOptimal,    1, {2}, {3}, 4, 5, {6}, {7}, {8}, {9},
                       {lp::State::kBasic}, 10};
  const lp::Solution b{.status = Status::kOptimal,
                       .objective = 1,
                       .values = {2},
                       .activities = {3},
                       .lower_bound = 4,
                       .upper_bound = 5,
                       .duals = {6},
                       .reduced_costs = {7},
                       .farkas = {8},
                       .ray = {9},
                       .basis = {lp::State::kBasic},
                       .pivots = 10};
  run.expect(a.objective == b.objective && a.values == b.values && a.activities == b.activities &&
             a.lower_bound == b.lower_bound && a.upper_bound == b.upper_bound &&
             a.duals == b.duals && a.reduced_costs == b.reduced_costs && a.farkas == b.farkas &&
             a.ray == b.ray && a.pivots == b.pivots);
  const lp::Iteration step{1, lp::Algorithm::kDual, 2, 3, 4, 5, 6, 7, 8, 9};
  run.expect(step.phase == 2 && step.entering == 3 && step.leaving == 4 && step.step == 5 &&
             step.objective == 6 && step.infeasibility == 7 && step.fill == 8 && step.growth == 9);
}

struct Calls {
  int pricing = 0;
  int ratio_test = 0;
  int factorization = 0;
  int update = 0;
} calls;

// Overrides only what it must.
class LargestViolation : public lp::Pricing {
 public:
  int choose(const lp::View&, std::span<const lp::Candidate> candidates) override {
    ++calls.pricing;
    return std::ranges::max(candidates, {}, &lp::Candidate::violation).variable;
  }
};

// This and the next three override everything, and hand it on to a built-in part.
class CountedPricing : public lp::Pricing {
 public:
  explicit CountedPricing(std::unique_ptr<lp::Pricing> inner) : inner_(std::move(inner)) {}
  int choose(const lp::View& view, std::span<const lp::Candidate> candidates) override {
    ++calls.pricing;
    return inner_->choose(view, candidates);
  }
  bool confirm(const lp::View& view, int variable, const lp::SparseVector& edge) override {
    return inner_->confirm(view, variable, edge);
  }
  void update(const lp::View& view, const lp::Pivot& pivot) override {
    run.expect(view.basic_variables()[pivot.position] == pivot.leaving);
    inner_->update(view, pivot);
  }
  void reset(const lp::View& view) override { inner_->reset(view); }
  void renumber(const lp::View& view, std::span<const int> former) override {
    inner_->renumber(view, former);
  }

 private:
  std::unique_ptr<lp::Pricing> inner_;
};

class CountedRatioTest : public lp::RatioTest {
 public:
  explicit CountedRatioTest(std::unique_ptr<lp::RatioTest> inner) : inner_(std::move(inner)) {}
  Choice choose(std::span<lp::Breakpoint> breakpoints, double slope, double tolerance) override {
    ++calls.ratio_test;
    const auto [pivot, passed] = inner_->choose(breakpoints, slope, tolerance);
    return {pivot, passed};
  }

 private:
  std::unique_ptr<lp::RatioTest> inner_;
};

class CountedFactorization : public lp::Factorization {
 public:
  explicit CountedFactorization(std::unique_ptr<lp::Factorization> inner)
      : inner_(std::move(inner)) {}
  std::vector<Dependency> factorize(const lp::SparseMatrix& matrix,
                                    std::span<const int> columns) override {
    ++calls.factorization;
    return inner_->factorize(matrix, columns);
  }
  void solve(lp::SparseVector& v) override { inner_->solve(v); }
  void solve_transposed(lp::SparseVector& v) override { inner_->solve_transposed(v); }
  lp::FactorSize size() const override { return inner_->size(); }

 private:
  std::unique_ptr<lp::Factorization> inner_;
};

class CountedUpdate : public lp::Update {
 public:
  explicit CountedUpdate(std::unique_ptr<lp::Update> inner) : inner_(std::move(inner)) {}
  bool works_with(const lp::Factorization& factorization) const override {
    return inner_->works_with(factorization);
  }
  void reset(lp::Factorization& factorization, int rows) override {
    inner_->reset(factorization, rows);
  }
  void solve(lp::SparseVector& v) override { inner_->solve(v); }
  void solve_transposed(lp::SparseVector& v) override { inner_->solve_transposed(v); }
  void solve_entering(lp::SparseVector& v) override { inner_->solve_entering(v); }
  void solve_leaving(lp::SparseVector& v) override { inner_->solve_leaving(v); }
  bool replace(int position, const lp::SparseVector& column) override {
    ++calls.update;
    return inner_->replace(position, column);
  }
  lp::FactorSize size() const override { return inner_->size(); }

 private:
  std::unique_ptr<lp::Update> inner_;
};

class FirstBreakpoint : public lp::RatioTest {
 public:
  Choice choose(std::span<lp::Breakpoint> breakpoints, double, double) override {
    ++calls.ratio_test;
    const auto step = [](const lp::Breakpoint& b) { return b.slack / b.rate; };
    const auto first = std::ranges::min_element(breakpoints, {}, step);
    return {.pivot = static_cast<int>(first - breakpoints.begin()), .passed = 0};
  }
};

// Has every basis factorized afresh.
class NoUpdate : public lp::Update {
 public:
  void reset(lp::Factorization& factorization, int) override { base_ = &factorization; }
  void solve(lp::SparseVector& v) override { base_->solve(v); }
  void solve_transposed(lp::SparseVector& v) override { base_->solve_transposed(v); }
  bool replace(int, const lp::SparseVector&) override {
    ++calls.update;
    return false;
  }
  lp::FactorSize size() const override { return {0, 0}; }

 private:
  lp::Factorization* base_ = nullptr;
};

void solve_with_own_parts(lp::Options options) {
  calls = {};
  options.presolve = false;
  run.optimal(lp::solve(plant(), options), 37);
  run.expect(calls.pricing > 0 && calls.ratio_test > 0 && calls.factorization > 0 &&
             calls.update > 0);
}

void kernel_parts() {
  const lp::Variants all[] = {
      {"dual", "steepest-edge", "bound-flipping", "markowitz", "product-form"},
      {"dual", "bland", "textbook", "dense", "product-form"},
      {"primal", "dantzig", "textbook", "markowitz", "schur"},
      {.simplex = "primal",
       .pricing = "devex",
       .ratio_test = "harris",
       .factorization = "dense",
       .update = "schur"}};
  for (const lp::Variants& variants : all) {
    const lp::Options built_in = lp::with_variants(variants);
    lp::Options own{.simplex = built_in.simplex};
    own.pricing = [&](lp::Algorithm algorithm) {
      return std::make_unique<CountedPricing>(built_in.pricing(algorithm));
    };
    own.ratio_test = [&](lp::Algorithm algorithm) {
      return std::make_unique<CountedRatioTest>(built_in.ratio_test(algorithm));
    };
    own.factorization = [&] {
      return std::make_unique<CountedFactorization>(built_in.factorization());
    };
    own.update = [&] { return std::make_unique<CountedUpdate>(built_in.update()); };
    solve_with_own_parts(own);

    own.pricing = [](lp::Algorithm) { return std::make_unique<LargestViolation>(); };
    own.ratio_test = [](lp::Algorithm) { return std::make_unique<FirstBreakpoint>(); };
    own.update = [] { return std::make_unique<NoUpdate>(); };
    solve_with_own_parts(own);
  }

  // With no solver: 2x + y = 4 and x + 3y = 7 at (1, 2).
  const lp::Options parts =
      lp::with_variants({.factorization = "markowitz", .update = "forrest-tomlin"});
  const std::unique_ptr<lp::Factorization> lu = parts.factorization();
  const std::unique_ptr<lp::Update> update = parts.update();
  const lp::SparseMatrix matrix{2, {0, 2, 4}, {{0, 2}, {1, 1}, {0, 1}, {1, 3}}};
  run.expect(lu->factorize(matrix, std::vector{0, 1}).empty() && update->works_with(*lu));
  update->reset(*lu, 2);
  lp::SparseVector v(2);
  v.insert(0, 4);
  v.insert(1, 7);
  update->solve(v);
  run.near(v[0], 1);
  run.near(v[1], 2);
}

// Q(x) = 2 |x − 3|, for a master that is bounded. It overrides only what it must.
class Distance : public decomposition::Oracle {
 public:
  decomposition::Answer at_point(Point x, double) override {
    const double slope = x[0] < 3 ? -2 : 2;
    return {Status::kOptimal, slope * (x[0] - 3), true, {{0, -3 * slope, {{0, slope}}}}};
  }
  decomposition::Answer along_ray(Point) override {
    throw std::logic_error("a bounded master has no ray");
  }
};

// Q(x) = 2 |x₀ − 3| + 2 |x₁ − 3| in two groups, where x₀ ≤ 2.5.
class FencedDistances : public decomposition::Oracle {
 public:
  int groups() const override { return 2; }
  std::vector<int> linking_columns() const override { return {0, 1}; }
  std::int64_t pivots() const override { return 1000; }
  decomposition::Answer at_point(Point x, double) override { return answer(x, 1); }
  decomposition::Answer along_ray(Point direction) override { return answer(direction, 0); }

 private:
  // Far along a ray, the constants count for nothing.
  static decomposition::Answer answer(Point x, double share) {
    if (x[0] > 2.5 * share + 1e-9) {
      return {
          .status = Status::kInfeasible,
          .cuts = {
              {.group = decomposition::Cut::kFeasibility, .constant = -2.5, .slope = {{0, 1}}}}};
    }
    decomposition::Answer result{.status = Status::kOptimal, .value = 0, .exact = true};
    for (const int j : {0, 1}) {
      const double slope = x[j] < 3 * share ? -2 : 2;
      result.value += slope * (x[j] - 3 * share);
      result.cuts.push_back({j, -3 * slope, {{j, slope}}});
    }
    return result;
  }
};

void oracles() {
  for (const Stabilization stabilization : kStabilizations) {
    // Q is a loss in either sense: x + Q and x − Q are both best at 3.
    for (const lp::Sense sense : {kMin, kMax}) {
      for (const Bounds bounds : {Bounds{0, 10}, Bounds{-1e9, 1e9}}) {
        Distance oracle;
        Progress progress;
        const decomposition::Result result = decomposition::solve(
            Master(sense, 1, 1, bounds).model, oracle,
            {.on_progress = [&](const decomposition::Progress& now) { progress.hear(now); }},
            stabilization);
        run.optimal(result, 3);
        run.expect(std::abs(result.solution.at(0) - 3) < 1e-5 && progress.encloses(3));
      }
    }

    FencedDistances fenced;
    Master master(kMax, 2, 1, {-kInfinity, kInfinity});
    const decomposition::Result result =
        decomposition::solve(master.model, fenced, {}, stabilization);
    run.optimal(result, 2.5 - 1 + 3);
    run.expect(result.feasibility_cuts > 0 && result.pivots >= 1000);
    master.model.integer_columns = {0};
    run.optimal(decomposition::branch_and_bound(master.model, fenced, {}, stabilization),
                2 - 2 + 3);

    Distance distance;
    Master wide(kMax, 1, 1, {-1e9, 1e9});
    wide.model.integer_columns = {0};
    run.optimal(decomposition::branch_and_bound(wide.model, distance, {}, stabilization), 3);
  }
}

// max x + y in the unit disc is √2.
void implicit_rows() {
  const auto tangent = [](Point x) -> std::vector<lp::Row> {
    const double r = std::hypot(x[0], x[1]);
    if (r == 0) return {};
    return {{-kInfinity, 1, {{0, x[0] / r}, {1, x[1] / r}}}};
  };
  for (const Bounds bounds : {Bounds{-2, 2}, Bounds{-1e9, 1e9}}) {
    const Master box(kMax, 2, 1, bounds);
    run.optimal(decomposition::solve(box.model, {.at_point = tangent}), std::sqrt(2));
  }
  const Master plane(kMax, 2, 1, {-kInfinity, kInfinity});
  run.optimal(decomposition::solve(plane.model, decomposition::ImplicitRows{tangent, tangent}),
              std::sqrt(2));
}

void decomposition_structs() {
  // min x + 3y, with x + y ≥ 2.5 and x ≤ 9. It is 2.5, or 3 if x is integer.
  lp::Model first = Master(kMin, 1, 1, {0, 9}).model;
  const lp::Model second{kMin, 0, {3}, {0}, {kInfinity}, {2.5}, {kInfinity}, {1, {0, 1}, {{0, 1}}}};
  const lp::SparseMatrix technology{1, {0, 1}, {{0, 1}}};
  Progress progress;
  const auto hear = [&](const decomposition::Progress& now) { progress.hear(now); };
  const decomposition::Options positional{
      1e-7, {kInfinity, 100, &never}, decomposition::CutRemoval::kMurty, {1}, 0.5, {2}, {}, hear};
  const decomposition::Options designated{.gap = 1e-7,
                                          .limits = {.iteration_limit = 100},
                                          .cut_removal = decomposition::CutRemoval::kNone,
                                          .start = {1},
                                          .radius = 0.5,
                                          .phase_one_weights = {2},
                                          .kernel = {.scaling = false},
                                          .on_progress = hear};
  run.expect(positional.gap == 1e-7 && positional.start == Vector{1} && positional.radius == 0.5);
  run.optimal(decomposition::solve({first, second, technology}, positional), 2.5);
  run.optimal(decomposition::solve({.first = first, .second = second, .technology = technology},
                                   designated, Stabilization::kTrustRegion),
              2.5);
  run.expect(progress.encloses(2.5));

  using Benders = decomposition::BendersOptions;
  first.integer_columns = {0};
  const decomposition::BendersProblem problem{{first, second, technology}, {}, {}, {}, {}};
  const Benders cycles{{.gap = 1e-7},
                       Benders::Procedure::kRowArtificials,
                       kInfinity,
                       1,
                       true,
                       Benders::Search::kCycles,
                       false,
                       [](const lp::Model& master, const decomposition::Options& options) {
                         return decomposition::branch_and_bound(master, options);
                       }};
  run.optimal(decomposition::benders(problem, cycles), 3);
  run.optimal(decomposition::benders(problem, {.procedure = Benders::Procedure::kDual,
                                               .penalty = kInfinity,
                                               .extra_cuts = 0,
                                               .implied_bounds = false,
                                               .search = Benders::Search::kOneTree,
                                               .relax_first = true,
                                               .master_solver = {}}),
              3);

  using Blocks = decomposition::BlockAngularProgram;
  int proposals = 0;
  const auto count = [&](const decomposition::Proposal&) { ++proposals; };
  const decomposition::DantzigWolfeResult priced = decomposition::solve(
      Blocks{plant(), {0, 1, Blocks::kLinking}}, {{.gap = 1e-7}, {{0, 0}}, 0.5, count});
  run.optimal(priced, 37);
  run.expect(proposals > 0 && priced.prices.size() == 1);
  run.optimal(decomposition::solve(Blocks{.model = plant(), .row_blocks = {0, 1, Blocks::kLinking}},
                                   {.points = {}, .smoothing = 0, .on_proposal = count}),
              37);

  const decomposition::Result a{Status::kOptimal, 1, {2}, 3, 4, 5, 6, 7, 8};
  const decomposition::Result b{.status = Status::kOptimal,
                                .objective = 1,
                                .solution = {2},
                                .lower_bound = 3,
                                .upper_bound = 4,
                                .iterations = 5,
                                .pivots = 6,
                                .feasibility_cuts = 7,
                                .optimality_cuts = 8};
  for (const decomposition::Result& r : {a, b}) {
    run.expect(r.objective == 1 && r.lower_bound == 3 && r.upper_bound == 4 && r.iterations == 5 &&
               r.pivots == 6 && r.feasibility_cuts == 7 && r.optimality_cuts == 8);
  }
  for (const decomposition::Progress& p :
       {decomposition::Progress{1, 2, 3, 4, 5},
        {.iteration = 1, .lower_bound = 2, .upper_bound = 3, .cuts = 4, .master_work = 5}}) {
    run.expect(p.iteration == 1 && p.lower_bound == 2 && p.upper_bound == 3 && p.cuts == 4 &&
               p.master_work == 5);
  }
}

// Copies cost 1 in advance, and 3 once the demand is known.
void stochastic_structs() {
  using Kind = stochastic::Location::Kind;
  const lp::Model core{kMin,
                       0,
                       {1, 3},
                       {0, 0},
                       {kInfinity, kInfinity},
                       {0},
                       {kInfinity},
                       {1, {0, 1, 2}, {{0, 1}, {0, 1}}}};

  // With a demand of 10, 20 or 30, it is best to buy 20, for 20 + 3 · 10 / 4.
  const stochastic::Outcomes demands{{0.25, 0.5, 0.25},
                                     {0, {0, 1, 2, 3}, {{0, 10}, {0, 20}, {0, 30}}}};
  const stochastic::Program shop{
      core, {"buy", "sell"}, {1}, {0, 1}, {{Kind::kRhsShift, 0, -1}}, {{1, demands}}, {{}, {}}, {}};
  const stochastic::Program named{
      .core = core,
      .stage_names = {"buy", "sell"},
      .row_stages = {1},
      .column_stages = {0, 1},
      .locations = {{.kind = Kind::kRhsShift, .row = 0, .column = -1}},
      .factors = {{.stage = 1,
                   .outcomes = {.probabilities = demands.probabilities, .values = demands.values}}},
      .tree = {.parents = {}, .nodes = {}},
      .continuous_factors = {}};
  const stochastic::Options positional{{.gap = 1e-7},
                                       stochastic::Method::kLShaped,
                                       stochastic::Recourse::kIndependent,
                                       3,
                                       1,
                                       {},
                                       {},
                                       "",
                                       nullptr};
  const stochastic::Options designated{.method = stochastic::Method::kLevel,
                                       .recourse = stochastic::Recourse::kBunch,
                                       .cuts = 3,
                                       .threads = 1,
                                       .warn = [](const std::string&) {},
                                       .tenders = {},
                                       .checkpoint = "",
                                       .cluster = nullptr};
  for (const stochastic::Program& program : {shop, named}) {
    for (const stochastic::Options& options : {positional, designated}) {
      const stochastic::Result result = solve(program, options);
      const decomposition::Result& base = result;
      run.optimal(base, 27.5);
      run.expect(result.method == options.method && result.cut_groups == 3);
    }
  }
  const stochastic::Analysis worth = analyze(shop, 27.5);
  run.near(worth.wait_and_see, 20);
  run.near(worth.evpi, 7.5);
  // The worst quarter is the demand of 30.
  run.optimal(solve_with_risk(shop, {0.75, 1}), 30);
  run.optimal(solve_with_risk(shop, {.cvar = 0.75, .risk_weight = 0}), 27.5);

  // With a demand uniform on [0, 30], it is best to buy 20, for 20 + 3 · 10² / 60.
  stochastic::Program smooth = shop;
  smooth.factors.clear();
  smooth.continuous_factors = {
      {1, {0}, {{stochastic::Law::Kind::kUniform, 0, 30}}, {0}, {1, {0, 1}, {{0, 1}}}, {}}};
  const stochastic::Appraisal exact = appraise(smooth);
  run.optimal(exact, 25);
  run.expect(exact.used_closed_form);
  int heard = 0;
  const auto hear = [&](int, double) { ++heard; };
  for (const stochastic::Sampling& sampling :
       {stochastic::Sampling{100, 3, 4, 7, stochastic::Scheme::kLatinHypercube, 0, hear},
        {.samples = 100,
        .replications = 3,
        .batches = 4,
        .seed = 7,
        .scheme = stochastic::Scheme::kLatinHypercube,
        .precision = 0,
        .on_replication = hear}}) {
    heard = 0;
    const stochastic::Appraisal sampled = appraise(smooth, {.threads = 1}, sampling);
    run.expect(sampled.status == Status::kEstimated && heard == 3);
    run.expect(sampled.estimate.value().fresh_scenarios == 400);
    // Each demand falls within its own 0.3 of the range, at a price of at most 3.
    run.expect(std::abs(sampled.estimate.value().lower.mean - 25) <= 0.9);
  }

  const stochastic::SmpsFiles files{"farmer.cor", "farmer.tim", "farmer.sto"};
  run.optimal(solve(stochastic::read_smps(files, {true, false, {}})), -108390);
  run.optimal(solve(stochastic::read_smps(
                  {.core = files.core, .time = files.time, .stoch = files.stoch},
                  {.rescale_probabilities = false, .inherit_from_core = true, .warn = {}})),
              -108390);

  const stochastic::Result a{{Status::kOptimal, 1},
                             stochastic::Method::kLevel,
                             stochastic::Recourse::kSift,
                             2,
                             {3, 4, 5, 6, 7},
                             8};
  const stochastic::Result b{
      .method = stochastic::Method::kLevel,
      .recourse = stochastic::Recourse::kSift,
      .cut_groups = 2,
      .recourse_work = {.scenarios = 3, .solves = 4, .pivots = 5, .bases = 6, .tests = 7},
      .recourse_seconds = 8};
  for (const stochastic::Result& r : {a, b}) {
    const stochastic::Counts& work = r.recourse_work;
    run.expect(r.cut_groups == 2 && work.scenarios == 3 && work.solves == 4 && work.pivots == 5 &&
               work.bases == 6 && work.tests == 7 && r.recourse_seconds == 8);
  }
  const stochastic::Appraisal c{
      a, stochastic::Estimate{{1, 2}, {.mean = 3, .half_width = 4}, {5, 6}, 7, 8, 9, 10}, true,
      "why"};
  const stochastic::Estimate& e = *c.estimate;
  run.expect(c.objective == 1 && c.used_closed_form && c.reason == "why" &&
             e.lower.half_width == 2 && e.upper.mean == 3 && e.gap.mean == 5 && e.samples == 7 &&
             e.fresh_scenarios == 8 && e.infeasible_scenarios == 9 && e.feasible_mean == 10);
}

// max q(2) − ∫|u| / 4, with dq/dt = u, q(0) = 0, |u| ≤ 1 and q ≤ 1.5. It is 1.5 · 3/4.
void control_structs() {
  const auto vector = [](double value) -> Eigen::VectorXd {
    return Eigen::VectorXd::Constant(1, value);
  };
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(1, 1);
  const Eigen::MatrixXd one = Eigen::MatrixXd::Ones(1, 1);
  const control::Problem cart{"cart",
                              2,
                              8,
                              control::Discretization::kEuler,
                              zero,
                              one,
                              vector(0),
                              vector(0),
                              {std::nullopt},
                              kMax,
                              {vector(1), vector(0), vector(-0.25), vector(0)},
                              {vector(-1), vector(1)},
                              {vector(-9), vector(9)},
                              {{vector(1), -2.0, 2.0}},
                              {{vector(2), -9.0, 3.0}}};
  const control::Problem named{
      .name = "cart",
      .horizon = 2,
      .steps = 8,
      .discretization = control::Discretization::kZeroOrderHold,
      .a = zero,
      .b = one,
      .drift = {},
      .initial_state = vector(0),
      .terminal_state = {std::nullopt},
      .sense = kMax,
      .cost = {.terminal = vector(1), .control = {}, .control_l1 = vector(-0.25), .state = {}},
      .control_bounds = {.lower = vector(-1), .upper = vector(1)},
      .state_bounds = {},
      .control_constraints = {},
      .state_constraints = {{.row = vector(2), .lower = {}, .upper = 3.0}}};
  const control::Options positional{control::Method::kLShaped,
                                    control::CutRule::kWorst,
                                    false,
                                    1e-7,
                                    {kInfinity, 100, &never},
                                    {},
                                    [](const decomposition::Progress&) {}};
  const control::Options designated{.method = control::Method::kExtensive,
                                    .cut_rule = control::CutRule::kSum,
                                    .coarse_grid = true,
                                    .gap = 1e-7,
                                    .limits = {},
                                    .kernel = {},
                                    .on_progress = {}};
  for (const control::Problem& problem : {cart, named}) {
    for (const control::Options& options : {positional, designated}) {
      const control::Result result = solve(problem, options);
      run.optimal(result, 1.125);
      run.near(result.states(0, 8), 1.5);
      run.expect(result.method == options.method);
    }
  }

  const control::Stretch stretch{control::LimitKind::kStateBound, 1, true, 2, 3};
  run.expect(stretch == control::Stretch{.kind = control::LimitKind::kStateBound,
                                         .index = 1,
                                         .is_upper = true,
                                         .first = 2,
                                         .last = 3});
  const control::Result a{Status::kOptimal,
                          control::Method::kAuto,
                          1,
                          zero,
                          one,
                          {stretch},
                          2,
                          3,
                          2 * one,
                          {},
                          4,
                          5,
                          6};
  const control::Result b{.status = Status::kOptimal,
                          .method = control::Method::kAuto,
                          .objective = 1,
                          .controls = zero,
                          .states = one,
                          .active = {stretch},
                          .lower_bound = 2,
                          .upper_bound = 3,
                          .costates = 2 * one,
                          .conflict = {},
                          .iterations = 4,
                          .pivots = 5,
                          .feasibility_cuts = 6};
  for (const control::Result& r : {a, b}) {
    run.expect(r.objective == 1 && r.controls == zero && r.states == one && r.active.size() == 1 &&
               r.lower_bound == 2 && r.upper_bound == 3 && r.iterations == 4 && r.pivots == 5 &&
               r.feasibility_cuts == 6);
  }
}

}  // namespace

int main() {
  kernel_structs();
  kernel_parts();
  oracles();
  implicit_rows();
  decomposition_structs();
  stochastic_structs();
  control_structs();
  return run.failed ? 1 : 0;
}
