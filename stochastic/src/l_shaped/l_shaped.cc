#include "stochastic/src/l_shaped/l_shaped.h"

#include <optional>
#include <string>

#include "lshaped/stochastic/internal/methods.h"
#include "stochastic/src/checkpoint/checkpoint.h"
#include "stochastic/src/l_shaped/decomposition.h"
#include "stochastic/src/l_shaped/forecast.h"
#include "stochastic/src/l_shaped/sampled_start.h"
#include "stochastic/src/recourse/procedure.h"
#include "stochastic/src/two_stage/box.h"

namespace lshaped::stochastic {
namespace {

constexpr double kSampleGap = 1e-4;
constexpr double kSampleTime = 0.4;  // The share of a time limit for samples, which prove nothing.
constexpr double kGraceSeconds = 0.8;  // After an interrupt, to find a feasible point.

// Solves the mean-value problem, then samples of growing size, and then the program itself.
class LShapedMethod {
 public:
  LShapedMethod(const TwoStage& problem, const Job& job)
      : problem_(problem), job_(job), options_(job.options), start_{job.options.start} {
    options_.recourse = choose_procedure(problem, options_.recourse, job.run);
    if (job.may_give_up && fits_extensive_form(job.program))
      forecast_.emplace(problem, options_.kernel, job.run);
    const int groups = job.checkpoint != nullptr ? job.checkpoint->groups() : 0;
    if (groups == 0) return;
    if (options_.cuts > 0 && std::min<std::int64_t>(options_.cuts, problem.scenarios) != groups)
      job.run.warn("going on with the checkpoint's " + std::to_string(groups) + " groups of cuts");
    options_.cuts = groups;
    is_resumed_ = true;
  }

  Result solve() {
    if (start_.plan.empty() && problem_.scenarios > 1) {
      const Run sampling = job_.run.for_at_most(kSampleTime * job_.run.time_left().time_limit);
      solve_mean_value_problem();
      if (!is_resumed_) solve_samples(sampling);
    }
    Result result = gave_up_ ? Result() : solve(problem_, options_, job_.run);
    if (result.status == Status::kLimit && result.solution.empty() && !start_.plan.empty() &&
        job_.run.stop() == Run::Stop::kInterrupt) {
      // A moment more may show that the start, or a point near it, is feasible.
      wants_any_plan_ = true;
      Result found = solve(problem_, options_, job_.run.overtime(kGraceSeconds));
      if (!found.solution.empty()) result = std::move(found);
    }
    if (result.status == Status::kLimit)
      result.lower_bound = std::max(result.lower_bound, std::min(jensen_, result.upper_bound));
    return result;
  }

 private:
  void solve_mean_value_problem() {
    const lp::Solution solution =
        lp::solve(coarse_lp(problem_, 1, Screen(problem_).scenarios_to_screen()), options_.kernel,
                  job_.run.inner());
    if (solution.status != Status::kOptimal) return;
    // Jensen's inequality needs Q to be convex in the random data.
    if (problem_.families == 1) jensen_ = solution.objective;
    start_.plan = solution.values;
    start_.plan.resize(problem_.stages.first.columns());
  }

  void solve_samples(const Run& run) {
    const auto scenarios = static_cast<double>(problem_.scenarios);
    Options rough = options_;
    rough.gap = std::max(rough.gap, kSampleGap);
    int size = SampledStart::kFirstSample;
    while (start_.is_worth_sampling(size, scenarios)) {
      // A sample may not suit the procedure that the program does. That is not worth a warning.
      const TwoStage sample = stratified_sample(problem_, size);
      rough.recourse = choose_procedure(sample, options_.recourse, Run());
      if (solve(sample, rough, run.inner(run.iteration_limit())).status != Status::kOptimal) return;
      size = SampledStart::next_sample(size, scenarios);
    }
  }

  // Solves a sample or the whole from the start, and moves the start to its solution.
  Result solve(const TwoStage& problem, Options options, const Run& run) {
    const auto scenarios = static_cast<double>(problem.scenarios);
    options.cuts = static_cast<int>(std::min<double>(
        options.cuts > 0 ? options.cuts : start_.last.groups_for(scenarios), scenarios));
    Decomposition parts(problem, options, run);
    options.start = parts.with_tenders(start_.plan);
    if (options.radius == 0) options.radius = start_.radius;

    SampleStatistics now{.scenarios = scenarios, .groups = static_cast<double>(options.cuts)};
    const decomposition::Result found =
        &problem == &problem_ && job_.checkpoint != nullptr && !wants_any_plan_
            ? job_.checkpoint->solve(parts.first(), parts.oracle(), options, run,
                                     layout_of(problem, parts.linking(), options.cuts))
            : iterate(parts, options, run, now);
    Result result = parts.result_of(found);

    const Counts& counts = result.recourse_work;
    now.solved_share = std::min(
        1.0, static_cast<double>(counts.solves) / static_cast<double>(counts.scenarios + 1));
    start_.last = now;
    if (found.solution.empty()) return result;
    // The next solution is likely to be nearer to this one than this was to its own start.
    start_.radius /= 4;
    for (const int j : parts.linking().columns()) {
      if (options.start.empty()) break;
      start_.radius = std::max(start_.radius, std::abs(found.solution[j] - options.start[j]) / 5);
    }
    start_.plan = result.solution;
    return result;
  }

  decomposition::Result iterate(Decomposition& parts, const Options& options, const Run& run,
                                SampleStatistics& now) {
    decomposition::CuttingPlanes planes(parts.first(), parts.oracle(), options, run,
                                        step_rule(row_of(options.method).step_rule));
    for (bool goes_on = true; goes_on;) {
      goes_on = planes.step() && !(wants_any_plan_ && planes.master().bounds.upper < kInfinity);
      now.master_work = planes.master().simplex().work();
      now.recourse_work = parts.oracle().work();
      gave_up_ = goes_on && forecast_ &&
                 forecast_->favours_extensive(master_work_ + now.master_work,
                                              recourse_work_ + now.recourse_work);
      if (gave_up_) break;
    }
    now.was_quick = planes.iterations() <= 2;
    master_work_ += now.master_work;
    recourse_work_ += now.recourse_work;
    decomposition::Result result = planes.finish();
    gave_up_ = gave_up_ && result.status == Status::kLimit;
    return result;
  }

  const TwoStage& problem_;
  const Job& job_;
  Options options_;
  SampledStart start_;
  std::optional<Forecast> forecast_;
  bool is_resumed_ = false;
  bool gave_up_ = false;
  bool wants_any_plan_ = false;
  double jensen_ = -kInfinity;  // The bound that the mean-value problem proves.
  double master_work_ = 0;      // Of all the solves so far, as is the next.
  double recourse_work_ = 0;
};

}  // namespace

Result decompose(const TwoStage& problem, const Job& job) {
  return LShapedMethod(problem, job).solve();
}

Result solve_l_shaped(const Job& job) {
  if (!job.program.core.integer_columns.empty()) return solve_in_one_tree(job);
  return decompose(arrange(job.program), job);
}

}  // namespace lshaped::stochastic
