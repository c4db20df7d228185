#include "stochastic/src/sampling/sample_solver.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <utility>

#include "stochastic/src/continuous/frank_wolfe.h"
#include "stochastic/src/fitting.h"
#include "stochastic/src/settings.h"

namespace lshaped::stochastic {

SampleSolver::SampleSolver(Options options, const Deadline& deadline)
    : options_(std::move(options)), deadline_(deadline), arena_(concurrency(options_.threads)) {}

void SampleSolver::load(const Program& sample) {
  problem_ = arrange(sample);
  master_ = problem_.stages.first;
  linking_ = decomposition::Linking(problem_.stages.technology);
  if (!problem_.has_random_technology() && linking_->favours_tenders())
    linking_->add_tenders(master_);
  if (oracle_ && problem_.sources.front().edits.empty()) return oracle_->resample();

  if (oracle_) {
    counts_ += oracle_->counts();
    seconds_ += oracle_->seconds();
  }
  options_.recourse = fitting_recourse(problem_, options_);
  options_.limits.time_limit = deadline_.remaining().time_limit;
  oracle_.emplace(problem_, *linking_, options_, arena_);
}

decomposition::Result SampleSolver::solve(const Program& sample, const Lead& lead) {
  Options options = options_;
  options.limits.time_limit = deadline_.remaining().time_limit;
  if (!lead.start.empty()) options.start = lead.start;
  if (options.radius == 0) options.radius = lead.radius;
  options.gap = std::max(options.gap, lead.gap);
  if (can_load(sample) && options.method != Method::kExtensive &&
      options.method != Method::kNested) {
    load(sample);
    return decompose(options);
  }
  Result solved = stochastic::solve(sample, options);
  counts_ += solved.recourse_work;
  seconds_ += solved.recourse_seconds;
  other_pivots_ += std::exchange(solved.pivots, 0) - solved.recourse_work.pivots;
  return solved;
}

decomposition::Result SampleSolver::decompose(decomposition::Options options) {
  constexpr int kPatience = 12;  // A sample's Q has kinks, and each iteration is several passes.
  constexpr double kIterationsPerGap = 8;
  constexpr double kMostWidening = 10;
  if (!options.start.empty()) linking_->complete(options.start);

  // Where the optimum is flat, the last of a gap closes very slowly. So a gap that stands for
  // sampling error, and is not the user's own, widens as the iterations go by.
  std::atomic<bool> is_near_enough = false;
  if (options.gap > options_.gap) {
    options.limits.interrupt = &is_near_enough;  // The oracle still hears the user's.
    options.on_progress = [&](const decomposition::Progress& now) {
      const double widening =
          std::min(1 + static_cast<double>(now.iteration) / kIterationsPerGap, kMostWidening);
      const double size = std::min(std::abs(now.lower_bound), std::abs(now.upper_bound));
      const double gap = (now.upper_bound - now.lower_bound) / std::max(1.0, size);
      if (gap <= widening * options.gap) is_near_enough = true;
    };
  }
  decomposition::Result result =
      options_.method == Method::kFrankWolfe
          ? frank_wolfe(master_, *oracle_, options, kPatience)
          : decomposition::solve(master_, *oracle_, options, stabilization_of(options_.method));
  if (is_near_enough && result.status == Status::kLimit) result.status = Status::kOptimal;
  other_pivots_ += result.pivots - oracle_->pivots();
  result.pivots = 0;
  if (!result.solution.empty()) result.solution.resize(problem_.stages.first.columns());
  return result;
}

ExpectedRecourse::Survey SampleSolver::survey(std::vector<double> plan) {
  linking_->complete(plan);
  return oracle_->survey(plan);
}

double SampleSolver::first_stage_objective(std::span<const double> plan) const {
  return std::inner_product(plan.begin(), plan.end(), master_.cost.begin(), master_.constant);
}

void SampleSolver::add_work(Result& result) const {
  Counts counts = counts_;
  if (oracle_) counts += oracle_->counts();
  result.recourse_work += counts;
  result.pivots += other_pivots_ + counts.pivots;
  result.recourse_seconds += seconds_ + (oracle_ ? oracle_->seconds() : 0);
  if (oracle_) result.recourse = recourse_that_ran(options_.recourse, problem_, counts);
}

}  // namespace lshaped::stochastic
