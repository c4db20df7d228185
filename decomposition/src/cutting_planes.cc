#include <array>
#include <numeric>
#include <optional>

#include "decomposition/src/ray.h"
#include "decomposition/src/resume.h"
#include "decomposition/src/trial_rule.h"
#include "lp/src/requirements.h"
#include "lshaped/decomposition/oracle.h"
#include "lshaped/lp/error.h"

namespace lshaped::decomposition {
namespace {

constexpr double kLeastGap = 1e-11;  // Rounding keeps the bounds from closing further.
constexpr int kCutAge = 6;           // For CutRemoval::kAged.
constexpr int kMostIdleRounds = 20;  // In a row that neither move a bound nor try a new point.

// The algorithm of Van Slyke and Wets (1969), §2.3. A step returns a status to end the run.
class CuttingPlanes {
 public:
  CuttingPlanes(const lp::Model& first, Oracle& oracle, const Options& options,
                Stabilization stabilization, const Knowledge& known)
      : oracle_(oracle),
        options_(options),
        deadline_(options.limits),
        maximizing_(first.sense == lp::Sense::kMaximize),
        model_(with_estimates(first, oracle.groups())),
        master_(model_, first.columns(), oracle.groups(), options.kernel),
        rule_(make_rule(stabilization, known.radius > 0 ? known.radius : options.radius)),
        bounds_{known.lower, known.upper, known.best, std::max(options.gap, kLeastGap)},
        has_start_(!options.start.empty() && known.cuts.empty()),
        removal_lower_(known.lower),
        removal_upper_(known.upper) {
    add(known.cuts);
    result_ = {};  // They count in the run that made them.
    if (!known.best.empty()) rule_->observe(bounds_, {.point = known.best}, known.upper);
  }

  Result run(const Keeper& keep) {
    const auto known = [this] {
      return Knowledge{bounds_.lower, bounds_.upper, bounds_.best, rule_->radius(),
                       master_.held_cuts()};
    };
    std::optional<Status> status;
    while (!status) {
      status = iterate();
      if (keep && !status) keep(known, false);
      if (options_.on_progress) {
        const auto [lower, upper] = own_bounds();
        options_.on_progress(
            {result_.iterations, lower, upper, master_.cuts(), master_.simplex().work()});
      }
    }
    if (status == Status::kLimit) rule_->conclude(bounds_);
    if (keep && status != Status::kNumericalFailure) keep(known, true);
    return conclude(*status);
  }

 private:
  std::unique_ptr<TrialRule> make_rule(Stabilization stabilization, double radius) {
    if (stabilization == Stabilization::kNone) return std::make_unique<TrialRule>(master_);
    std::vector<int> linking = oracle_.linking_columns();
    if (linking.empty()) {
      linking.resize(master_.columns());
      std::iota(linking.begin(), linking.end(), 0);
    }
    if (stabilization == Stabilization::kTrustRegion)
      return make_trust_region(master_, linking, radius);
    return make_level_rule(master_, model_, linking, options_.kernel);
  }

  std::optional<Status> iterate() {
    const bool from_start = result_.iterations == 0 && has_start_;

    const Trial trial = from_start ? Trial{.point = options_.start}
                                   : rule_->propose(bounds_, deadline_);  // Step 1.

    if (trial.status == Status::kInfeasible && bounds_.upper < kInfinity)
      return Status::kNumericalFailure;
    if (trial.status != Status::kOptimal && trial.status != Status::kUnbounded) return trial.status;
    if (bounds_.are_closed()) return Status::kOptimal;
    if (result_.iterations >= options_.limits.iteration_limit || deadline_.has_passed())
      return Status::kLimit;
    if (is_stuck(trial)) return Status::kNumericalFailure;
    ++result_.iterations;

    if (trial.status == Status::kUnbounded) return follow_ray(trial);
    remove_cuts();
    const bool admissible = !from_start || is_admissible(trial.point);
    return visit(trial, admissible);
  }

  // Step 2. A point that breaks the first stage's own constraints still gives valid cuts.
  std::optional<Status> visit(const Trial& trial, bool admissible = true) {
    const double cost = model_.constant + first_stage_cost(trial.point);
    Answer answer = oracle_.at_point(trial.point, trial.target - cost);
    if (answer.status == Status::kUnbounded && !admissible) return std::nullopt;
    if (answer.status != Status::kOptimal && answer.status != Status::kInfeasible)
      return answer.status;

    const double objective =
        answer.status == Status::kOptimal && admissible ? cost + answer.value : kInfinity;
    rule_->observe(bounds_, trial, answer.exact ? objective : std::max(objective, bounds_.upper));
    if (answer.exact && objective < bounds_.upper) {
      bounds_.upper = objective;
      bounds_.best = trial.point;
    }
    if (bounds_.are_closed()) return Status::kOptimal;
    if (!trial.estimates.empty() && bounds_.upper < kInfinity) {
      const double negligible = 1e-3 * bounds_.tolerance() / master_.groups();
      std::erase_if(answer.cuts, [&](const Cut& cut) {
        return cut.group != Cut::kFeasibility && cut.constant + lp::dot(cut.slope, trial.point) <=
                                                     trial.estimates[cut.group] + negligible;
      });
    }
    add(answer.cuts);
    return std::nullopt;
  }

  // Step 2′. The ray is cut off, unless the true objective falls along it from a feasible point.
  std::optional<Status> follow_ray(const Trial& trial) {
    const std::vector<double> direction = normalized(trial.ray);
    const Answer answer = oracle_.along_ray(direction);
    if (answer.status == Status::kLimit || answer.status == Status::kNumericalFailure)
      return answer.status;
    if (!falls(first_stage_cost(direction), answer)) {
      add(answer.cuts);
      master_.keep_last(answer.cuts.size());  // Or the same ray could return for ever.
      return std::nullopt;
    }
    if (bounds_.upper == kInfinity) {
      const std::optional<Status> status = visit(trial);
      if (bounds_.upper == kInfinity) return status;
    }
    return Status::kUnbounded;
  }

  [[nodiscard]] bool is_admissible(std::vector<double> x) const {
    x.resize(model_.columns(), 0.0);  // With the θs.
    return lp::is_feasible(model_, x, options_.kernel.feasibility_tolerance);
  }

  [[nodiscard]] double first_stage_cost(std::span<const double> x) const {
    return std::inner_product(x.begin(), x.end(), model_.cost.begin(), 0.0);
  }

  void add(std::span<const Cut> cuts) {
    for (const Cut& cut : cuts) {
      lp::require_index("the cut's group", cut.group + 1, master_.groups() + 1);
      for (const lp::Entry& entry : cut.slope)
        lp::require_index("the cut's column", entry.index, master_.columns());
      ++(cut.group == Cut::kFeasibility ? result_.feasibility_cuts : result_.optimality_cuts);
    }
    rule_->add(cuts);
  }

  // Between removals a bound moves by a fixed amount, so they are finitely many.
  void remove_cuts() {
    if (options_.cut_removal == CutRemoval::kNone) return;
    const double progress =
        1e-3 * bounds_.gap *
        std::max(1.0, std::min(std::abs(bounds_.lower), std::abs(bounds_.upper)));
    if (!(bounds_.lower - progress > removal_lower_ || bounds_.upper + progress < removal_upper_))
      return;
    removal_lower_ = bounds_.lower;
    removal_upper_ = bounds_.upper;

    // A long run may be making again the cuts that it dropped, so it keeps them longer.
    const auto age = static_cast<int>(std::max<std::int64_t>(kCutAge, result_.iterations / 6));
    rule_->remove_slack_cuts(options_.cut_removal == CutRemoval::kMurty ? 1 : age);
  }

  // Rounding can leave a cut too shallow to move the master.
  bool is_stuck(const Trial& trial) {
    std::vector<double> state = trial.point;
    state.insert(state.end(), trial.ray.begin(), trial.ray.end());
    state.insert(state.end(), {bounds_.lower, bounds_.upper});
    const bool same = std::ranges::equal(state, last_state_, [](double a, double b) {
      return a == b || std::abs(a - b) < 1e-12 * std::abs(a);
    });
    idle_rounds_ = same ? idle_rounds_ + 1 : 0;
    last_state_ = std::move(state);
    if (idle_rounds_ > 1) master_.tighten();
    return idle_rounds_ > kMostIdleRounds;
  }

  [[nodiscard]] std::pair<double, double> own_bounds() const {
    const double lower = std::min(bounds_.lower, bounds_.upper);
    return maximizing_ ? std::pair(-bounds_.upper, -lower) : std::pair(lower, bounds_.upper);
  }

  Result conclude(Status status) {
    if (status == Status::kLimit && bounds_.are_closed()) status = Status::kOptimal;
    // Cuts that put the optimum well above a value that was attained cannot both be right.
    if (status == Status::kOptimal &&
        bounds_.lower - bounds_.upper >
            std::max(bounds_.gap, 1e-6) * std::max(1.0, std::abs(bounds_.upper))) {
      status = Status::kNumericalFailure;
    }
    result_.status = status;
    result_.objective = maximizing_ ? -bounds_.upper : bounds_.upper;
    result_.solution = bounds_.best;
    if (status == Status::kInfeasible) bounds_.lower = kInfinity;
    if (status == Status::kUnbounded) bounds_.upper = -kInfinity;
    if (status == Status::kNumericalFailure) bounds_.lower = -kInfinity;
    std::tie(result_.lower_bound, result_.upper_bound) = own_bounds();
    result_.pivots = rule_->pivots() + oracle_.pivots();
    return result_;
  }

  Oracle& oracle_;
  const Options& options_;
  Deadline deadline_;
  bool maximizing_;
  lp::Model model_;
  Master master_;
  std::unique_ptr<TrialRule> rule_;
  Bounds bounds_;
  bool has_start_;
  Result result_;

  double removal_lower_;  // The bounds when cuts were last removed.
  double removal_upper_;
  std::vector<double> last_state_;
  int idle_rounds_ = 0;
};

}  // namespace

std::string_view to_string(CutRemoval removal) {
  constexpr std::array kNames = {"aged", "murty", "none"};
  return kNames.at(static_cast<std::size_t>(removal));
}

Result solve(const lp::Model& master, Oracle& oracle, const Options& options,
             Stabilization stabilization) {
  return resume(master, oracle, options, stabilization, {}, nullptr);
}

Result resume(const lp::Model& master, Oracle& oracle, const Options& options,
              Stabilization stabilization, const Knowledge& known, const Keeper& keep) {
  lp::require_solvable(master, options.kernel);
  lp::require_gap(options.gap);
  if (!(options.radius >= 0 && options.radius < kInfinity))
    throw Error("the radius must be finite and not negative");
  if (!options.start.empty()) lp::require_size("the start", options.start.size(), master.columns());
  for (int j = 0; j < std::ssize(options.start); ++j)
    lp::require_finite("the start's column", j, options.start[j]);
  return CuttingPlanes(master, oracle, options, stabilization, known).run(keep);
}

}  // namespace lshaped::decomposition
