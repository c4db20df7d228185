#include "lshaped/decomposition/dantzig_wolfe.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "decomposition/src/block_angular/blocks.h"
#include "lp/src/deadline.h"
#include "lp/src/kkt.h"
#include "lp/src/requirements.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/simplex.h"

namespace lshaped::decomposition {
namespace {

constexpr double kLeastGap = 1e-10;  // Rounding keeps the bounds from closing further.
// The master must price its columns more exactly than the blocks that proposed them.
constexpr double kTighter = 1e-2;
constexpr double kCancelled = 1e-12;  // A sum this small beside its terms is zero.
// A column breaks a proof of infeasibility only by more than this, relative to its terms.
constexpr double kLeastBreach = 1e-9;
// The recovered point gathers the errors of the master and the blocks, each within the tolerance.
constexpr double kRecoverySlack = 10;
constexpr int kMostIdleRounds = 20;  // In a row in which the master makes no pivot.

lp::Options without_callback(lp::Options kernel) {
  kernel.on_iteration = nullptr;
  return kernel;
}

// The linking part, with a convexity row for each block: (33) of Van Slyke and Wets (1969).
lp::Model first_master(const std::vector<Part>& parts, double constant) {
  lp::Model master = parts.back().model;
  master.constant = constant;
  for (std::size_t k = 0; k + 1 < parts.size(); ++k) master.add_row(1, 1);
  return master;
}

std::vector<lp::Entry> nonzeros(std::span<const double> v) {
  std::vector<lp::Entry> entries;
  for (int i = 0; i < std::ssize(v); ++i) {
    if (v[i] != 0) entries.push_back({i, v[i]});
  }
  return entries;
}

// Works on the objective as a loss. A step returns a status to end the run.
class ColumnGeneration {
 public:
  ColumnGeneration(const BlockAngularProgram& program, const DantzigWolfeOptions& options)
      : model_(program.model),
        options_(options),
        deadline_(options.limits),
        sign_(lp::sign_of(model_.sense)),
        parts_(split(program)),
        links_(parts_.back().model.rows()),
        master_(first_master(parts_, sign_ * model_.constant), without_callback(options.kernel)) {
    for (int k = 0; k < blocks(); ++k)
      simplexes_.emplace_back(parts_[k].model, without_callback(options.kernel));
    if (!options.start.empty()) lp::require_size("the start", options.start.size(), links_);
  }

  DantzigWolfeResult run() {
    for (const std::vector<double>& point : options_.points) propose_parts(point);
    std::optional<Status> status;
    while (!status) {
      status = iterate();
      const auto [lower, upper] = own_bounds();
      if (options_.on_progress)
        options_.on_progress({result_.iterations, lower, upper, static_cast<int>(offers_.size())});
    }
    return conclude(*status);
  }

 private:
  // What a column of the master stands for, in its block's columns.
  struct Offer {
    int block = 0;
    std::vector<lp::Entry> values;
  };

  // Prices of the linking rows, and a lower estimate of the linking part's Lagrangian at them.
  struct Prices {
    std::vector<double> links;
    double linking_part = -kInfinity;
  };

  [[nodiscard]] int blocks() const { return static_cast<int>(parts_.size()) - 1; }
  [[nodiscard]] double tolerance() const {
    return std::max(options_.gap, kLeastGap) * std::max(1.0, std::abs(upper_));
  }
  [[nodiscard]] bool is_closed() const {
    return upper_ < kInfinity && upper_ - lower_ <= tolerance();
  }

  std::optional<Status> iterate() {
    const bool is_first = result_.iterations == 0;
    const Status status = is_first ? Status::kOptimal : solve_master();
    if (status != Status::kOptimal && status != Status::kInfeasible) return status;
    if (status == Status::kInfeasible && upper_ < kInfinity) return Status::kNumericalFailure;
    if (is_closed()) return Status::kOptimal;
    if (result_.iterations >= options_.limits.iteration_limit || deadline_.has_passed())
      return Status::kLimit;
    if (idle_rounds_ > kMostIdleRounds) return Status::kNumericalFailure;
    ++result_.iterations;
    if (is_first) return open();
    return status == Status::kInfeasible ? seek_feasibility() : improve();
  }

  Status solve_master() {
    master_.add_columns(std::exchange(fresh_, {}));
    const lp::Options& kernel = options_.kernel;
    const std::int64_t pivots = master_.pivots();
    Status status = Status::kLimit;
    for (const double share : {kTighter, 1.0}) {
      master_.set_limits(deadline_.remaining());
      master_.set_tolerances(share * kernel.feasibility_tolerance,
                             share * kernel.optimality_tolerance);
      status = master_.solve();
      if (status == Status::kOptimal || status == Status::kLimit) break;
    }
    idle_rounds_ = master_.pivots() > pivots ? 0 : idle_rounds_ + 1;
    if (status == Status::kOptimal || status == Status::kUnbounded) {
      upper_ = master_.objective();
      weights_.resize(master_.columns());
      master_.get_values(0, weights_);
    }
    return status;
  }

  // Each block makes its first proposal, at the starting prices.
  std::optional<Status> open() {
    std::vector<double> prices = options_.start;
    for (double& price : prices) price *= sign_;
    prices.resize(links_, 0.0);
    for (int k = 0; k < blocks(); ++k) {
      const lp::Solution answer = ask(k, prices, 1);
      if (answer.values.empty() && answer.status != Status::kOptimal) return answer.status;
      if (answer.status == Status::kLimit) return answer.status;
      propose(k, answer.values, false);
      if (answer.status == Status::kUnbounded) propose(k, answer.ray, true);
    }
    return std::nullopt;
  }

  // Phase I: the blocks look for columns that break the master's proof of infeasibility.
  std::optional<Status> seek_feasibility() {
    std::vector<double> proof = master_.solution().farkas;
    const double largest = lp::largest_magnitude(std::span(proof).first(links_));
    if (largest == 0) return Status::kInfeasible;
    for (double& multiplier : proof) multiplier /= largest;
    for (int k = 0; k < blocks(); ++k) {
      const lp::Solution answer = ask(k, proof, 0);
      if (answer.status == Status::kUnbounded) {
        propose(k, answer.ray, true);
      } else if (answer.status != Status::kOptimal) {
        return interrupted(answer.status);
      } else if (proof[links_ + k] - answer.objective >
                 kLeastBreach * std::max(1.0, std::abs(answer.objective))) {
        propose(k, answer.values, false);
      }
    }
    return fresh_.empty() ? std::optional(Status::kInfeasible) : std::nullopt;
  }

  // Phase II. Smoothed prices may yield no column that the master wants; then its own are used.
  std::optional<Status> improve() {
    std::vector<double> duals(master_.rows());
    master_.get_reduced_costs(master_.columns(), duals);
    Prices prices{{duals.begin(), duals.begin() + links_}, upper_};
    for (int k = 0; k < blocks(); ++k) prices.linking_part -= duals[links_ + k];

    if (options_.smoothing > 0 && lower_ > -kInfinity) {
      Prices smooth = prices;
      for (int i = 0; i < links_; ++i)
        smooth.links[i] = std::lerp(prices.links[i], best_.links[i], options_.smoothing);
      smooth.linking_part = std::lerp(prices.linking_part, best_.linking_part, options_.smoothing);
      if (const auto status = price(smooth, duals); status || !fresh_.empty()) return status;
    }
    return price(prices, duals);
  }

  // Solves each block, (2.9) of Wets (1984), which also gives a bound.
  std::optional<Status> price(const Prices& prices, std::span<const double> duals) {
    double bound = prices.linking_part;
    for (int k = 0; k < blocks(); ++k) {
      const lp::Solution answer = ask(k, prices.links, 1);
      if (answer.status == Status::kUnbounded) {
        propose(k, answer.ray, true);
        bound = -kInfinity;
      } else if (answer.status == Status::kOptimal) {
        bound += answer.objective;
      } else {
        return interrupted(answer.status);
      }
      const double reduced_cost = lp::dot(parts_[k].model.cost, answer.values) -
                                  lp::dot(lp::times(parts_[k].links, answer.values), duals) -
                                  duals[links_ + k];
      if (reduced_cost < -kTighter * tolerance() / blocks()) propose(k, answer.values, false);
    }
    if (bound > lower_) {
      lower_ = bound;
      best_ = prices;
    }
    return is_closed() ? std::optional(Status::kOptimal) : std::nullopt;
  }

  // A block that once had a point cannot turn out infeasible.
  static Status interrupted(Status status) {
    return status == Status::kLimit ? status : Status::kNumericalFailure;
  }

  // Minimises weight · cost − prices · links over a block.
  lp::Solution ask(int block, std::span<const double> prices, double weight) {
    const Part& part = parts_[block];
    lp::Simplex& simplex = simplexes_[block];
    for (int j = 0; j < part.model.columns(); ++j)
      simplex.set_cost(j, weight * part.model.cost[j] - lp::dot(part.links.column(j), prices));
    simplex.set_limits(deadline_.remaining());
    simplex.solve();
    return simplex.solution();
  }

  void propose_parts(std::span<const double> point) {
    for (int k = 0; k < blocks(); ++k) {
      std::vector<double> values;
      for (const int j : parts_[k].columns) values.push_back(point[j]);
      if (lp::is_feasible(parts_[k].model, values, options_.kernel.feasibility_tolerance))
        propose(k, values, false);
    }
  }

  void propose(int block, std::vector<double> values, bool is_ray) {
    const Part& part = parts_[block];
    const double length = is_ray ? lp::largest_magnitude(values) : 1;
    std::vector<double> use(links_, 0.0);
    std::vector<double> terms(links_, 0.0);
    for (int j = 0; j < part.model.columns(); ++j) {
      values[j] /= length;
      for (const auto [i, value] : part.links.column(j)) {
        use[i] += value * values[j];
        terms[i] += std::abs(value) * std::max(1.0, std::abs(values[j]));
      }
    }
    for (int i = 0; i < links_; ++i) use[i] = std::abs(use[i]) > kCancelled * terms[i] ? use[i] : 0;

    lp::Column& column = fresh_.emplace_back(
        lp::Column{.cost = lp::dot(part.model.cost, values), .entries = nonzeros(use)});
    if (options_.on_proposal)
      options_.on_proposal({block, is_ray, sign_ * column.cost + 0.0, column.entries});
    if (!is_ray) column.entries.push_back({links_ + block, 1});
    offers_.push_back({block, nonzeros(values)});
    ++(is_ray ? result_.feasibility_cuts : result_.optimality_cuts);
  }

  // The master's own columns, and each block's proposals in the master's mix.
  [[nodiscard]] std::vector<double> recover() const {
    std::vector<double> x(model_.columns(), 0.0);
    const std::vector<int>& own = parts_.back().columns;
    for (std::size_t j = 0; j < own.size(); ++j) x[own[j]] = weights_[j];
    for (std::size_t k = 0; own.size() + k < weights_.size(); ++k) {
      for (const auto [j, value] : offers_[k].values)
        x[parts_[offers_[k].block].columns[j]] += weights_[own.size() + k] * value;
    }
    return x;
  }

  [[nodiscard]] std::pair<double, double> own_bounds() const {
    const double lower = std::min(lower_, upper_);
    return sign_ < 0 ? std::pair(-upper_, -lower) : std::pair(lower, upper_);
  }

  DantzigWolfeResult conclude(Status status) {
    if (upper_ < kInfinity) {
      result_.solution = recover();
      upper_ = sign_ * (model_.constant + lp::dot(model_.cost, result_.solution));
      if (!lp::is_feasible(model_, result_.solution,
                           kRecoverySlack * options_.kernel.feasibility_tolerance)) {
        result_.solution.clear();
        upper_ = kInfinity;
        if (status != Status::kLimit) status = Status::kNumericalFailure;
      }
    }
    // A bound well above a value that was attained cannot be right either.
    const double agreement = std::max(tolerance(), 1e-6 * std::max(1.0, std::abs(upper_)));
    if (status == Status::kOptimal && !(std::abs(upper_ - lower_) <= agreement))
      status = Status::kNumericalFailure;

    result_.status = status;
    result_.objective = sign_ * upper_;
    if (status == Status::kNumericalFailure) lower_ = -kInfinity;
    if (lower_ > -kInfinity) result_.prices = best_.links;
    for (double& price : result_.prices) price = sign_ * price + 0.0;
    if (status == Status::kInfeasible) lower_ = kInfinity;
    if (status == Status::kUnbounded) upper_ = -kInfinity;
    std::tie(result_.lower_bound, result_.upper_bound) = own_bounds();
    result_.pivots = master_.pivots();
    for (const lp::Simplex& simplex : simplexes_) result_.pivots += simplex.pivots();
    return result_;
  }

  const lp::Model& model_;
  const DantzigWolfeOptions& options_;
  Deadline deadline_;
  double sign_;
  std::vector<Part> parts_;
  int links_;  // The number of linking rows.
  lp::Simplex master_;
  std::vector<lp::Simplex> simplexes_;  // Of the blocks.

  std::vector<Offer> offers_;
  std::vector<lp::Column> fresh_;  // The last of those, which the master does not have yet.
  std::vector<double> weights_;    // The master's last feasible point.
  double upper_ = kInfinity;
  double lower_ = -kInfinity;
  Prices best_;  // Those that gave that bound.
  int idle_rounds_ = 0;
  DantzigWolfeResult result_;
};

}  // namespace

DantzigWolfeResult solve(const BlockAngularProgram& program, const DantzigWolfeOptions& options) {
  lp::require_solvable(program.model, options.kernel);
  lp::require_gap(options.gap);
  if (!(options.smoothing >= 0 && options.smoothing < 1))
    throw Error("the smoothing must be at least 0 and below 1");
  for (int i = 0; i < std::ssize(options.start); ++i)
    lp::require_finite("the start's element", i, options.start[i]);
  for (const std::vector<double>& point : options.points)
    lp::require_size("a starting point", point.size(), program.model.columns());
  return ColumnGeneration(program, options).run();
}

}  // namespace lshaped::decomposition
