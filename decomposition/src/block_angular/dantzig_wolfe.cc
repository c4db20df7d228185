#include "lshaped/decomposition/dantzig_wolfe.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "decomposition/src/block_angular/blocks.h"
#include "lshaped/decomposition/internal/block_angular.h"
#include "lshaped/decomposition/internal/bounds.h"
#include "lshaped/decomposition/internal/cut_pool.h"
#include "lshaped/decomposition/internal/prepared.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::decomposition {
namespace {

// A column breaks a proof of infeasibility only by more than this, relative to its terms.
constexpr double kFarkasTolerance = 1e-9;
// The recovered point gathers the errors of the master and the blocks, each within the tolerance.
constexpr double kRecoverySlack = 10;
constexpr int kMostIdleRounds = 20;  // In a row in which the master makes no pivot.

// The linking part, with a convexity row for each block: (33) of Van Slyke and Wets (1969).
lp::Model first_master(const std::vector<Part>& parts, double constant) {
  lp::Model master = parts.back().model;
  master.constant = constant;
  for (std::size_t k = 0; k + 1 < parts.size(); ++k) master.add_row(1, 1);
  return master;
}

// For a minimisation. A step returns a status to end the run.
class ColumnGeneration {
 public:
  ColumnGeneration(const lp::Model& model, std::vector<Part> parts,
                   const DantzigWolfeOptions& options, const Run& run)
      : model_(model),
        options_(options),
        run_(run),
        parts_(std::move(parts)),
        links_(parts_.back().model.rows()),
        master_(first_master(parts_, model_.constant), options.kernel),
        bounds_{options.gap} {
    for (int k = 0; k < blocks(); ++k) simplexes_.emplace_back(parts_[k].model, options.kernel);
  }

  DantzigWolfeResult run() {
    for (const std::vector<double>& point : options_.points) propose_parts(point);
    std::optional<Status> status;
    while (!status) {
      status = iterate();
      bounds_.report(run_, static_cast<int>(proposals_.size()));
    }
    return conclude(*status);
  }

 private:
  // What a column of the master stands for, in its block's columns.
  struct BlockSolution {
    int block = 0;
    std::vector<lp::Entry> values;
  };

  // Prices of the linking rows, and a lower estimate of the linking part's Lagrangian at them.
  struct Prices {
    std::vector<double> links;
    double linking_part = -kInfinity;
  };

  [[nodiscard]] int blocks() const { return static_cast<int>(parts_.size()) - 1; }

  std::optional<Status> iterate() {
    const bool is_first = !std::exchange(has_opened_, true);
    const Status status = is_first ? Status::kOptimal : solve_master();
    if (status != Status::kOptimal && status != Status::kInfeasible) return status;
    if (status == Status::kInfeasible && bounds_.upper < kInfinity)
      return Status::kNumericalFailure;
    if (bounds_.are_closed()) return Status::kOptimal;
    if (!run_.begin_iteration()) return Status::kLimit;
    if (idle_rounds_ > kMostIdleRounds) return Status::kNumericalFailure;
    if (is_first) return open();
    return status == Status::kInfeasible ? seek_feasibility() : improve();
  }

  Status solve_master() {
    master_.add_columns(std::exchange(fresh_, {}));
    const std::int64_t pivots = master_.pivots();
    const Status status = MasterTolerances(options_.kernel).solve(master_, run_);
    idle_rounds_ = master_.pivots() > pivots ? 0 : idle_rounds_ + 1;
    if (status == Status::kOptimal || status == Status::kUnbounded) {
      bounds_.upper = master_.objective();
      weights_.resize(master_.columns());
      master_.get_values(0, weights_);
    }
    return status;
  }

  // Each block makes its first proposal, at the starting prices.
  std::optional<Status> open() {
    std::vector<double> prices = options_.start;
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
                 kFarkasTolerance * std::max(1.0, std::abs(answer.objective))) {
        propose(k, answer.values, false);
      }
    }
    return fresh_.empty() ? std::optional(Status::kInfeasible) : std::nullopt;
  }

  // Phase II. Smoothed prices may yield no column that the master wants; then its own are used.
  std::optional<Status> improve() {
    std::vector<double> duals(master_.rows());
    master_.get_reduced_costs(master_.columns(), duals);
    Prices prices{{duals.begin(), duals.begin() + links_}, bounds_.upper};
    for (int k = 0; k < blocks(); ++k) prices.linking_part -= duals[links_ + k];

    if (options_.smoothing > 0 && bounds_.lower > -kInfinity) {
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
      if (reduced_cost < -kTighter * bounds_.tolerance() / blocks())
        propose(k, answer.values, false);
    }
    if (bound > bounds_.lower) {
      bounds_.lower = bound;
      best_ = prices;
    }
    return bounds_.are_closed() ? std::optional(Status::kOptimal) : std::nullopt;
  }

  // A block that once had a point cannot turn out infeasible.
  static Status interrupted(Status status) {
    return status == Status::kLimit ? status : Status::kNumericalFailure;
  }

  // Minimises weight · cost − prices · links over a block.
  lp::Solution ask(int block, std::span<const double> prices, double weight) {
    const Part& part = parts_[block];
    lp::Simplex& simplex = simplexes_[block];
    // The prices are exact only up to the rounding of the largest, and a block would follow even
    // that along a ray.
    const double largest = lp::largest_magnitude(prices.first(links_));
    for (int j = 0; j < part.model.columns(); ++j) {
      double terms = std::abs(weight * part.model.cost[j]);
      for (const lp::Entry& entry : part.links.column(j)) terms += std::abs(entry.value) * largest;
      const double cost = weight * part.model.cost[j] - lp::dot(part.links.column(j), prices);
      simplex.set_cost(j, std::abs(cost) > kCancelled * terms ? cost : 0);
    }
    lp::solve(simplex, run_);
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
    for (int i = 0; i < links_; ++i) use[i] = std::abs(use[i]) > kRounding * terms[i] ? use[i] : 0;

    lp::Column& column = fresh_.emplace_back(
        lp::Column{.cost = lp::dot(part.model.cost, values), .entries = lp::nonzeros(use)});
    if (options_.on_proposal) options_.on_proposal({block, is_ray, column.cost, column.entries});
    if (!is_ray) column.entries.push_back({links_ + block, 1});
    proposals_.push_back({block, lp::nonzeros(values)});
    rays_ += is_ray ? 1 : 0;
  }

  // The master's own columns, and each block's proposals in the master's mix.
  [[nodiscard]] std::vector<double> recover() const {
    std::vector<double> x(model_.columns(), 0.0);
    const std::vector<int>& own = parts_.back().columns;
    for (std::size_t j = 0; j < own.size(); ++j) x[own[j]] = weights_[j];
    for (std::size_t k = 0; own.size() + k < weights_.size(); ++k) {
      for (const auto [j, value] : proposals_[k].values)
        x[parts_[proposals_[k].block].columns[j]] += weights_[own.size() + k] * value;
    }
    return x;
  }

  DantzigWolfeResult conclude(Status status) {
    if (std::exchange(bounds_.upper, kInfinity) < kInfinity) {
      const std::vector<double> x = recover();
      if (lp::is_feasible(model_, x, kRecoverySlack * options_.kernel.feasibility_tolerance)) {
        bounds_.offer(x, model_.constant + lp::dot(model_.cost, x));
      } else if (status != Status::kLimit) {
        status = Status::kNumericalFailure;
      }
    }
    if (status == Status::kOptimal && bounds_.upper - bounds_.lower > bounds_.discrepancy())
      status = Status::kNumericalFailure;
    DantzigWolfeResult result{bounds_.result(status)};
    if (result.status != Status::kNumericalFailure) result.prices = best_.links;
    result.feasibility_cuts = rays_;
    result.optimality_cuts = std::ssize(proposals_) - rays_;
    return result;
  }

  const lp::Model& model_;
  const DantzigWolfeOptions& options_;
  const Run& run_;
  std::vector<Part> parts_;
  int links_;  // The number of linking rows.
  lp::Simplex master_;
  std::vector<lp::Simplex> simplexes_;  // Of the blocks.

  std::vector<BlockSolution> proposals_;
  std::vector<lp::Column> fresh_;  // The last of those, which the master does not have yet.
  std::vector<double> weights_;    // The master's last feasible point.
  Bounds bounds_;
  Prices best_;  // Those that gave the lower bound.
  int idle_rounds_ = 0;
  std::int64_t rays_ = 0;
  bool has_opened_ = false;
};

}  // namespace

DantzigWolfeResult solve(const BlockAngularProgram& program, const DantzigWolfeOptions& options,
                         const Run& run) {
  const lp::Model& model = program.model;
  lp::require_solvable(model, options.kernel);
  lp::require_size("row_blocks", program.row_blocks.size(), model.rows());
  require_options(options, static_cast<int>(std::ranges::count(program.row_blocks,
                                                               BlockAngularProgram::kLinking)));
  if (!(options.smoothing >= 0 && options.smoothing < 1))
    throw Error("the smoothing must be at least 0 and below 1");
  for (const std::vector<double>& point : options.points)
    lp::require_size("a starting point", point.size(), model.columns());

  const PreparedModel prepared(model, options.kernel, run, {});
  const lp::Units& units = prepared.units();
  std::vector<double> link_units;
  std::vector<double> price_units;
  for (int i = 0; i < model.rows(); ++i) {
    if (program.row_blocks[i] != BlockAngularProgram::kLinking) continue;
    link_units.push_back(units.of(model.columns() + i));
    price_units.push_back(units.objective / link_units.back());
  }
  DantzigWolfeOptions converted = options;
  prepare(converted, price_units, {});
  for (std::vector<double>& point : converted.points) lp::divide(point, units.variables);
  if (options.on_proposal) {
    converted.on_proposal = [&](Proposal proposal) {
      proposal.cost = units.own_objective(proposal.cost);
      for (auto& [i, value] : proposal.entries) value *= link_units[i];
      options.on_proposal(proposal);
    };
  }
  DantzigWolfeResult result = prepared.solve([&](const lp::Model& relaxed, lp::Deferral) {
    return ColumnGeneration(relaxed, split({relaxed, program.row_blocks}), converted,
                            prepared.run())
        .run();
  });
  for (std::size_t i = 0; i < result.prices.size(); ++i)
    result.prices[i] = result.prices[i] * price_units[i] + 0.0;
  return result;
}

DantzigWolfeResult solve(const BlockAngularProgram& program, const DantzigWolfeOptions& options) {
  return solve(program, options, start_run(options.limits, options.on_progress));
}

}  // namespace lshaped::decomposition
