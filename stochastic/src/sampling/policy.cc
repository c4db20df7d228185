#include "stochastic/src/sampling/policy.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "lshaped/decomposition/internal/master.h"
#include "stochastic/src/analysis/branches.h"
#include "stochastic/src/analysis/stage_lp.h"
#include "stochastic/src/sampling/draw.h"

namespace lshaped::stochastic {
namespace {

using decomposition::Cut;

constexpr int kMostOutcomes = 200;  // Of the next stage, over which a cut takes the mean.
constexpr int kMostPasses = 200;    // Each gives a stage one cut at most.
constexpr int kIdlePasses = 20;     // In a row without a new cut, which end the training.
constexpr double kMostReach = 1e8;  // Along a ray, in search of a cut that stops it.
constexpr int kMostLanes = 16;
constexpr int kPathsPerLane = 64;  // At least, where warm starts make an LP cheap.

// The cut with that value at x, and that slope.
Cut cut_through(int group, double value, std::span<const double> slope, std::span<const double> x) {
  double steepest = 0;
  for (const double rate : slope) steepest = std::max(steepest, std::abs(rate));
  Cut cut{.group = group};
  for (int j = 0; j < std::ssize(slope); ++j) {
    if (std::abs(slope[j]) > kCancelled * steepest) cut.slope.push_back({j, slope[j]});
  }
  cut.constant = value - value_at(cut, x);
  return cut;
}

}  // namespace

// The LPs of the stages after the first, for one thread.
class Policy::Stages {
 public:
  explicit Stages(const Policy& policy)
      : program_(policy.job_.program),
        options_(policy.job_.options),
        run_(policy.job_.run),
        scenario_(program_.core, program_.locations),
        x_(program_.core.columns()) {
    const std::vector<double> masses = stage_masses(program_);
    for (int t = 1; t < program_.stages(); ++t)
      lps_.emplace_back(policy.job_, t, std::span(masses).subspan(t, 1), scenario_,
                        policy.cuts_[t]);
    if (std::ranges::count(program_.locations, Location::Kind::kConstant, &Location::kind) > 0)
      constant_weight_ = masses.back();
  }

  void begin(std::span<const double> plan) {
    for (std::size_t k = 0; const int j : program_.first_stage_columns()) x_[j] = plan[k++];
    plan_cost_ = first_stage_objective(program_, plan) - program_.core.constant;
  }

  Status follow(std::span<const lp::Entry> path, double& objective) {
    if (run_.has_expired()) return Status::kLimit;
    scenario_.set(path);
    objective = plan_cost_ + constant_weight_ * scenario_.constant();
    for (StageLp& lp : lps_) {
      const Status status = lp.decide(x_);
      if (status != Status::kOptimal) {
        objective = status == Status::kUnbounded ? -kInfinity : kInfinity;
        return status;
      }
      objective += lp.cost(x_);
    }
    return Status::kOptimal;
  }

  // Forward along the path and back over all the outcomes, without integrality, as in stochastic
  // dual dynamic programming (Pereira and Pinto 1991).
  Status learn(std::span<const lp::Entry> path, const Outcomes& outcomes) {
    scenario_.set(path);
    std::size_t decided = 0;
    for (; decided + 1 < lps_.size(); ++decided) {
      const Status status = lps_[decided].solve(x_).status;
      if (!is_answer(status)) return status;
      if (status == Status::kInfeasible) break;
      lps_[decided].write(x_, reach_);
      if (status != Status::kUnbounded || reach_ >= kMostReach) continue;
      reach_ *= 2;
      ++changes_;
    }
    while (decided-- > 0) {
      const Status status = add_cut(lps_[decided], lps_[decided + 1], outcomes);
      if (!is_answer(status)) return status;
    }
    return Status::kOptimal;
  }

  [[nodiscard]] int changes() const { return changes_; }
  [[nodiscard]] const std::vector<Cut>& cuts(int stage) const { return lps_[stage - 1].cuts(); }

 private:
  // The deepest feasibility cut, or else the mean of the supports if that is news.
  Status add_cut(StageLp& lp, StageLp& next, const Outcomes& outcomes) {
    if (run_.has_expired()) return Status::kLimit;
    std::vector<double> slope(x_.size());
    double violation = 0;
    double mean = 0;
    bool is_bounded = next.is_complete();
    for (int k = 0; k < outcomes.size(); ++k) {
      scenario_.set(outcomes.values.column(k));
      const auto& [status, value, duals, is_tight] = next.solve(x_);
      if (!is_answer(status)) return status;
      is_bounded &= status == Status::kOptimal;
      if (status == Status::kInfeasible && value > violation) {
        violation = value;
        std::ranges::fill(slope, 0.0);
        next.add_slope(1, duals, slope);
      } else if (is_bounded) {
        mean += value / outcomes.size();
        next.add_slope(1.0 / outcomes.size(), duals, slope);
      }
    }
    const auto is_as_high = [&](const Cut& cut) {
      return cut.group != Cut::kFeasibility &&
             value_at(cut, x_) >= mean - options_.gap * std::max(1.0, std::abs(mean));
    };
    if (violation > 0) {
      lp.add(cut_through(Cut::kFeasibility, violation, slope, x_));
    } else if (is_bounded && std::ranges::none_of(lp.cuts(), is_as_high)) {
      lp.add(cut_through(0, mean, slope, x_));
    } else {
      return Status::kOptimal;
    }
    ++changes_;
    return Status::kOptimal;
  }

  const Program& program_;
  const Options& options_;
  const Run& run_;
  EditableCore scenario_;
  std::deque<StageLp> lps_;
  std::vector<double> x_;  // The decisions so far, by the core's columns.
  double plan_cost_ = 0;
  double constant_weight_ = 1;  // As the extensive form has it.
  double reach_ = 1;
  int changes_ = 0;
};

Status Policy::train(std::span<const std::vector<double>> plans, const Sampling& sampling) {
  const Program& program = job_.program;
  if (program.stages() == 2) return Status::kOptimal;
  const auto draw_training = [&](int index, int size) {
    const Sampling sized{.samples = size, .seed = sampling.seed};
    return draw_for(Purpose::kTraining, index, program, sized).factors.front().outcomes;
  };
  const Outcomes paths = draw_training(0, kMostPasses);
  const Outcomes outcomes = draw_training(1, std::min(sampling.samples, kMostOutcomes));
  Stages stages(*this);
  Status status = Status::kOptimal;
  for (int pass = 0, idle = 0;
       pass < kMostPasses && idle < kIdlePasses && status == Status::kOptimal; ++pass) {
    const int changes = stages.changes();
    stages.begin(plans[pass % plans.size()]);
    status = stages.learn(paths.values.column(pass), outcomes);
    idle = stages.changes() == changes ? idle + 1 : 0;
  }
  for (int t = 1; t < program.stages(); ++t) cuts_[t] = stages.cuts(t);
  return status;
}

// Paths are dealt to lanes by their number alone, so the number of threads changes no result.
Policy::Walk Policy::follow(std::span<const double> plan, const Program& paths) const {
  const Outcomes& list = paths.factors.front().outcomes;
  const std::int64_t size = list.size();
  const int per_lane = job_.program.core.integer_columns.empty() ? kPathsPerLane : 1;
  const int lanes = std::clamp(list.size() / per_lane, 1, kMostLanes);
  Walk walk{.objectives = std::vector<double>(size)};
  std::vector<Status> statuses(lanes, Status::kOptimal);
  job_.run.for_each(lanes, [&](std::size_t number) {
    const auto lane = static_cast<int>(number);
    Stages stages(*this);
    stages.begin(plan);
    for (std::int64_t k = lane * size / lanes;
         k < (lane + 1) * size / lanes && is_answer(statuses[lane]); ++k) {
      statuses[lane] = stages.follow(list.values.column(static_cast<int>(k)), walk.objectives[k]);
    }
  });
  for (int lane = 0; lane < lanes; ++lane) {
    if (!is_answer(statuses[lane])) walk.status = statuses[lane];
  }
  return walk;
}

}  // namespace lshaped::stochastic
