#include "stochastic/src/decompose.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <optional>

#include "lshaped/lp/solve.h"
#include "stochastic/src/checkpoint/layout.h"
#include "stochastic/src/fitting.h"
#include "stochastic/src/forecast.h"
#include "stochastic/src/recourse/expected_recourse.h"
#include "stochastic/src/settings.h"
#include "stochastic/src/two_stage/coarsening.h"

namespace lshaped::stochastic {
namespace {

constexpr int kFirstSample = 32;
constexpr int kLargestSample = 10'000;
constexpr int kSampleGrowth = 8;
constexpr double kSampleGap = 1e-4;
constexpr double kTimeKept = 0.6;      // Of a time limit, from the samples, which prove nothing.
constexpr double kGraceSeconds = 0.8;  // After an interrupt, to find a feasible point.
constexpr double kMasterShare = 0.6;   // Of the work of recourse. The groups are chosen for it.
constexpr int kLeastGroups = 32;
constexpr int kMostGroups = 512;

bool is_maximized(const TwoStage& problem) {
  return problem.stages.first.sense == lp::Sense::kMaximize;
}

// What a run on a sample tells the next.
struct Experience {
  double scenarios = 0;
  double groups = 0;
  double master_work = 0;
  double recourse_work = 0;
  bool was_quick = false;   // Its start was all but optimal.
  double solved_share = 1;  // Of the scenarios, that needed an LP of their own.

  // More groups mean fewer iterations, but the master's work in each grows with their square.
  [[nodiscard]] int groups_for(double more_scenarios) const {
    if (master_work == 0 || was_quick) return kLeastGroups;
    const double recourse =
        recourse_work * std::pow(more_scenarios / scenarios, 0.5 + solved_share / 2);
    const double best = groups * std::sqrt(kMasterShare * recourse / master_work);
    return static_cast<int>(std::clamp<double>(best, kLeastGroups, kMostGroups));
  }
};

// Climbs from the mean-value problem through samples of growing size to the program itself. Each
// rung starts from the last one's solution, which is all that it takes on trust.
class Ladder {
 public:
  Ladder(const TwoStage& problem, const Options& options, Checkpoint& checkpoint, bool may_give_up)
      : problem_(problem),
        options_(options),
        checkpoint_(checkpoint),
        deadline_(options.limits),
        arena_(concurrency(options.threads)),
        start_(options.start) {
    if (may_give_up) forecast_.emplace(problem, options.kernel, deadline_);
  }

  Result climb() {
    if (start_.empty() && problem_.scenarios > 1) {
      solve_mean_value_problem();
      for (int size = kFirstSample; is_worth_sampling(size); size = next_sample(size)) {
        Options rough = options_;
        rough.gap = std::max(rough.gap, kSampleGap);
        rough.on_progress = nullptr;
        rough.limits.time_limit = deadline_.remaining().time_limit -
                                  kTimeKept * std::min(options_.limits.time_limit, 1e9);
        if (run(stratified_sample(problem_, size), rough).status != Status::kOptimal) break;
      }
    }
    Result result;
    if (is_maximized(problem_)) result.objective = -kInfinity;
    if (!gave_up_) result = run(problem_, options_);
    if (result.status == Status::kLimit && result.solution.empty()) rescue(result);
    if (result.status == Status::kLimit) {
      if (is_maximized(problem_))
        result.upper_bound =
            std::min(result.upper_bound, std::max(-least_loss_, result.lower_bound));
      else
        result.lower_bound =
            std::max(result.lower_bound, std::min(least_loss_, result.upper_bound));
    }
    result.pivots = pivots_ + (forecast_ ? forecast_->pivots() : 0);
    return result;
  }

  [[nodiscard]] bool gave_up() const { return gave_up_; }

 private:
  void solve_mean_value_problem() {
    lp::Options kernel = deadline_.applied_to(options_.kernel);
    kernel.on_iteration = nullptr;
    const lp::Solution solution =
        lp::solve(coarse_lp(problem_, 1, Screen(problem_).suspects()), kernel);
    pivots_ += solution.pivots;
    if (solution.status != Status::kOptimal) return;
    // Jensen's inequality needs Q to be convex in the random data.
    if (problem_.families == 1) least_loss_ = solution.objective;
    start_.assign(solution.values.begin(),
                  solution.values.begin() + problem_.stages.first.columns());
  }

  // After an interrupt, a moment more may show that the start, or a point near it, is feasible.
  void rescue(Result& result) {
    const std::atomic<bool>* interrupt = options_.limits.interrupt;
    if (start_.empty() || interrupt == nullptr || !*interrupt) return;
    std::atomic<bool> has_point = false;
    Options brief = options_;
    brief.limits.time_limit = kGraceSeconds;
    brief.limits.iteration_limit -= result.iterations;
    brief.limits.interrupt = &has_point;
    brief.on_progress = [&](const decomposition::Progress& now) {
      has_point = std::isfinite(is_maximized(problem_) ? now.lower_bound : now.upper_bound);
    };
    Result found = run(problem_, brief);
    if (found.solution.empty()) return;
    found.iterations += result.iterations;
    result = std::move(found);
  }

  // Where most scenarios are bunched, a sample is little cheaper than the whole.
  [[nodiscard]] bool is_worth_sampling(int size) const {
    return checkpoint_.groups() == 0 && size <= problem_.scenarios / 4 && size <= kLargestSample &&
           last_.solved_share > 0.5 && !last_.was_quick;
  }

  // Equal ratios lead from here to the whole.
  [[nodiscard]] int next_sample(int size) const {
    const double ratio = static_cast<double>(problem_.scenarios) / size;
    const double steps = std::max(1.0, std::round(std::log(ratio) / std::log(kSampleGrowth)));
    return static_cast<int>(size * std::pow(ratio, 1 / steps));
  }

  Result run(const TwoStage& problem, Options options) {
    const auto scenarios = static_cast<double>(problem.scenarios);
    options.cuts = static_cast<int>(
        std::min<double>(options.cuts > 0 ? options.cuts : last_.groups_for(scenarios), scenarios));

    options.limits.time_limit =
        std::min(options.limits.time_limit, deadline_.remaining().time_limit);
    options.start = start_;
    if (options.radius == 0) options.radius = radius_;

    lp::Model master = problem.stages.first;
    decomposition::Linking linking(problem.stages.technology);
    if (!problem.has_random_technology() && linking.favours_tenders()) linking.add_tenders(master);
    if (!options.start.empty()) linking.complete(options.start);

    ExpectedRecourse oracle(problem, linking, options, arena_);
    Experience now{.scenarios = scenarios, .groups = static_cast<double>(options.cuts)};
    options.on_progress = [&,
                           report = options.on_progress](const decomposition::Progress& progress) {
      if (report) report(progress);
      now.master_work = progress.master_work;
      now.recourse_work = oracle.work();
      gave_up_ = forecast_ && forecast_->favours_extensive(master_work_ + now.master_work,
                                                           recourse_work_ + now.recourse_work);
      if (gave_up_) oracle.stop();
    };
    const decomposition::Stabilization rule = stabilization_of(options.method);
    Result result{&problem == &problem_ && checkpoint_.is_used()
                      ? checkpoint_.solve(master, oracle, options, rule,
                                          layout_of(problem, linking, options.cuts))
                      : decomposition::solve(master, oracle, options, rule)};
    result.method = options.method;
    result.cut_groups = options.cuts;
    result.recourse_work = oracle.counts();
    result.recourse_seconds = oracle.seconds();
    result.recourse = recourse_that_ran(options.recourse, problem, result.recourse_work);
    gave_up_ = gave_up_ && result.status == Status::kLimit;
    if (!result.solution.empty()) move_start(linking, options.start, result.solution);

    now.solved_share = std::min(1.0, static_cast<double>(result.recourse_work.solves) /
                                         static_cast<double>(result.recourse_work.scenarios + 1));
    now.was_quick = result.iterations <= 2;
    last_ = now;
    pivots_ += result.pivots;
    master_work_ += now.master_work;
    recourse_work_ += now.recourse_work;
    return result;
  }

  // The next solution is likely to be nearer to this one than this was to its own start.
  void move_start(const decomposition::Linking& linking, std::span<const double> from,
                  std::vector<double>& to) {
    radius_ /= 4;
    for (const int j : linking.columns()) {
      if (!from.empty()) radius_ = std::max(radius_, std::abs(to[j] - from[j]) / 5);
    }
    to.resize(problem_.stages.first.columns());
    start_ = to;
  }

  const TwoStage& problem_;
  const Options& options_;
  Checkpoint& checkpoint_;
  Deadline deadline_;
  tbb::task_arena arena_;
  std::optional<Forecast> forecast_;
  bool gave_up_ = false;

  double least_loss_ = -kInfinity;  // What the mean-value problem proves.
  std::vector<double> start_;
  double radius_ = 0;
  Experience last_;
  std::int64_t pivots_ = 0;
  double master_work_ = 0;
  double recourse_work_ = 0;
};

}  // namespace

Attempt decompose(const TwoStage& problem, Options options, Checkpoint& checkpoint,
                  bool may_give_up) {
  if (options.method == Method::kAuto) options.method = Method::kTrustRegion;
  options.recourse = fitting_recourse(problem, options);
  if (const int groups = checkpoint.groups(); groups > 0) {
    const bool differs =
        options.cuts > 0 && std::min<std::int64_t>(options.cuts, problem.scenarios) != groups;
    if (differs && options.warn)
      options.warn("going on with the checkpoint's " + std::to_string(groups) + " groups of cuts");
    options.cuts = groups;
  }
  Ladder ladder(problem, options, checkpoint, may_give_up);
  return {ladder.climb(), ladder.gave_up()};
}

}  // namespace lshaped::stochastic
