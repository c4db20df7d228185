#include "stochastic/src/sampling/estimate.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>

#include "stochastic/src/checkpoint/checkpoint.h"
#include "stochastic/src/cluster/sample_waves.h"
#include "stochastic/src/continuous/law.h"
#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/sampling/sample_solver.h"

namespace lshaped::stochastic {
namespace {

constexpr double kRisk = 0.05;  // That an interval misses.

// No sample serves two of these.
enum class Purpose : std::uint8_t { kReplication, kSelection, kEvaluation };

Program draw_for(Purpose purpose, int index, const Program& program, const Sampling& sampling) {
  return draw(program, sampling.samples, sampling.scheme,
              Stream(sampling.seed).branch(static_cast<int>(purpose)).branch(index));
}

// The mean and the standard deviation of two or more values.
std::pair<double, double> moments_of(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  if (std::isinf(mean)) return {mean, kInfinity};
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, std::sqrt(squares / (count - 1))};
}

// The bounds of Mak, Morton and Wood (1999). A sample's optimum is on average too good, and a plan
// is no better than the optimum. Each observation is a whole sample, so observations are
// independent in every scheme. Steps return false when the run ends early.
class Estimation {
 public:
  Estimation(const Program& program, Options options, const Sampling& sampling)
      : program_(program),
        sampling_(sampling),
        checkpoint_(options.checkpoint.empty() ? Program() : draw_replication(program, sampling, 0),
                    options, true),
        options_(std::move(options)),
        deadline_(options_.limits),
        sign_(program.core.sense == lp::Sense::kMaximize ? -1 : 1) {
    options_.on_progress = nullptr;
    options_.checkpoint.clear();
    result_.objective = sign_ * kInfinity;
  }

  Appraisal run() && {
    if (replicate() && choose_plan()) evaluate_plan();
    if (solver_) solver_->add_work(result_);
    if (waves_) waves_->add_work(result_);
    return std::move(result_);
  }

 private:
  bool replicate() {
    for (const Replication& saved : checkpoint_.replications()) {
      if (left() > 0) add(saved);
    }
    while (left() > 0) {
      for (const decomposition::Result& solved : solve_next_samples()) {
        if (!accept(solved)) return false;
      }
    }
    if (!solver_)
      settle(options_.method == Method::kAuto ? Method::kTrustRegion : options_.method, 1);
    return true;
  }

  [[nodiscard]] bool by_frank_wolfe() const { return options_.method == Method::kFrankWolfe; }
  [[nodiscard]] int done() const { return static_cast<int>(plans_.size()); }
  [[nodiscard]] int left() const { return sampling_.replications - done(); }

  bool accept(const decomposition::Result& solved) {
    result_.iterations += solved.iterations;
    result_.pivots += solved.pivots;
    result_.feasibility_cuts += solved.feasibility_cuts;
    result_.optimality_cuts += solved.optimality_cuts;
    if (!solved.solution.empty()) result_.solution = solved.solution;
    const bool has_stalled = by_frank_wolfe() && solved.status == Status::kLimit &&
                             solved.iterations < options_.limits.iteration_limit &&
                             !deadline_.has_passed() && !solved.solution.empty();
    if (!has_stalled && !goes_on(solved.status, "sample " + std::to_string(done() + 1)))
      return false;
    if (has_stalled) {
      result_.reason =
          "the Frank–Wolfe method has stalled at a kink of some sample, which widens the gap; "
          "the method lshaped does not stall";
    }
    const Replication replication{sign_ > 0 ? solved.lower_bound : solved.upper_bound,
                                  solved.objective, solved.solution};
    checkpoint_.add(replication);
    add(replication);
    return true;
  }

  void add(const Replication& replication) {
    optima_.push_back(replication.bound);
    objectives_.push_back(replication.objective);
    plans_.push_back(result_.solution = replication.plan);
    if (sampling_.on_replication) sampling_.on_replication(done(), replication.objective);
  }

  // The first sample settles the method and the groups. Later ones start amid the earlier plans.
  std::vector<decomposition::Result> solve_next_samples() {
    if (solver_ && SampleWaves::are_worthwhile(program_, options_, left())) {
      if (!waves_) waves_.emplace(program_, options_, sampling_, deadline_);
      return waves_->solve(done(), left(), lead());
    }
    const Program sample = draw_replication(program_, sampling_, done());
    if (!solver_ && by_frank_wolfe()) settle(Method::kFrankWolfe, 1);
    if (solver_) return {solver_->solve(sample, lead())};

    options_.limits.time_limit = deadline_.remaining().time_limit;
    const Result solved = solve(sample, options_);
    result_.counts += solved.counts;
    result_.recourse_seconds += solved.recourse_seconds;
    settle(solved.method, solved.cuts);
    return {solved};
  }

  [[nodiscard]] Lead lead() const {
    if (plans_.empty()) return {};
    Lead lead{mean_plan(), radius()};
    if (done() >= 2) {
      const auto [mean, deviation] = moments_of(objectives_);
      lead.gap = sampling_.precision * deviation / std::max(1.0, std::abs(mean));
    }
    return lead;
  }

  void settle(Method method, int cuts) {
    result_.method = options_.method = method;
    result_.cuts = cuts;
    options_.cuts = std::max(cuts, 1);
    options_.warn = nullptr;
    solver_.emplace(options_, deadline_);
  }

  [[nodiscard]] std::vector<double> mean_plan() const {
    std::vector<double> mean = plans_.front();
    for (std::size_t r = 1; r < plans_.size(); ++r) {
      for (std::size_t j = 0; j < mean.size(); ++j)
        mean[j] += (plans_[r][j] - mean[j]) / static_cast<double>(r + 1);
    }
    return mean;
  }

  // The next plan is likely to be as near to the mean as the last.
  [[nodiscard]] double radius() const {
    constexpr double kShare = 0.2;
    const std::vector<double> mean = mean_plan();
    double distance = 0;
    for (std::size_t j = 0; j < mean.size(); ++j)
      distance = std::max(distance, std::abs(plans_.back()[j] - mean[j]));
    return kShare * distance;
  }

  // The plans and their mean compete on one more sample: first in feasibility, then in objective.
  bool choose_plan() {
    plans_.insert(plans_.begin(), mean_plan());
    solver_->load(draw_for(Purpose::kSelection, 0, program_, sampling_));
    std::pair best(std::numeric_limits<std::int64_t>::max(), kInfinity);
    for (auto plan = plans_.begin(); plan != plans_.end(); ++plan) {
      if (std::find(plans_.begin(), plan, *plan) != plan) continue;
      const ExpectedRecourse::Survey survey = solver_->survey(*plan);
      if (!goes_on(survey.status, "a fresh sample")) return false;
      const std::pair score(survey.infeasible,
                            sign_ * solver_->first_stage_objective(*plan) + survey.value);
      if (score >= best) continue;
      best = score;
      result_.solution = *plan;
    }
    return true;
  }

  void evaluate_plan() {
    Estimate estimate{.samples = sampling_.samples,
                      .fresh_scenarios = std::int64_t{sampling_.samples} * sampling_.batches};
    std::vector<double> objectives;
    double first_stage = 0;
    double recourse = 0;
    for (int b = 0; b < sampling_.batches; ++b) {
      solver_->load(draw_for(Purpose::kEvaluation, b, program_, sampling_));
      const ExpectedRecourse::Survey survey = solver_->survey(result_.solution);
      if (!goes_on(survey.status, "a fresh sample")) return;
      const double own = solver_->first_stage_objective(result_.solution);
      objectives.push_back(own + sign_ * (survey.infeasible > 0 ? kInfinity : survey.value));
      estimate.infeasible_scenarios += survey.infeasible;
      first_stage += own / sampling_.batches;
      recourse += sign_ * survey.value * sampling_.samples;
    }
    const std::int64_t feasible = estimate.fresh_scenarios - estimate.infeasible_scenarios;
    estimate.feasible_mean =
        feasible > 0 ? first_stage + recourse / static_cast<double>(feasible) : sign_ * kInfinity;

    estimate.lower = interval_of(optima_);
    estimate.upper = interval_of(objectives);
    result_.objective = estimate.upper.mean;
    if (sign_ < 0) std::swap(estimate.lower, estimate.upper);
    // Half-widths of independent means add in squares, and that errs on the safe side.
    estimate.gap = {estimate.upper.mean - estimate.lower.mean,
                    std::hypot(estimate.lower.half_width, estimate.upper.half_width)};
    result_.estimate = estimate;
  }

  // Every scenario of a sample can happen, so an infeasible sample is a proof. An unbounded one is
  // not: its costs may only be unlucky.
  bool goes_on(Status status, const std::string& sample) {
    if (status == Status::kOptimal) return true;
    if (status == Status::kUnbounded)
      throw Error(sample + " is unbounded: so is the program, or the sample is too small");
    result_.status = status;
    if (status != Status::kInfeasible) return false;
    result_.reason = "no plan is feasible in all the scenarios of " + sample;
    result_.solution.clear();
    result_.lower_bound = result_.upper_bound = result_.objective;
    return false;
  }

  const Program& program_;
  const Sampling& sampling_;
  Checkpoint checkpoint_;
  Options options_;
  Deadline deadline_;
  double sign_;  // Turns an objective into a loss, and back.
  std::optional<SampleSolver> solver_;
  std::optional<SampleWaves> waves_;
  std::vector<double> optima_;  // Of each replication, as are the next two.
  std::vector<double> objectives_;
  std::vector<std::vector<double>> plans_;
  Appraisal result_;
};

}  // namespace

Interval interval_of(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  const auto [mean, deviation] = moments_of(values);
  // With ν degrees of freedom, t² / (ν + t²) has a beta distribution.
  const double share = quantile_of({Law::Kind::kBeta, 0.5, (count - 1) / 2}, 1 - kRisk);
  return {mean, deviation * std::sqrt(share / (1 - share) * (count - 1) / count)};
}

Program draw_replication(const Program& program, const Sampling& sampling, int replication) {
  return draw_for(Purpose::kReplication, replication, program, sampling);
}

Appraisal estimate(const Program& program, const Options& options, const Sampling& sampling) {
  return Estimation(program, options, sampling).run();
}

}  // namespace lshaped::stochastic
