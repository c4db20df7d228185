#include <bit>
#include <cmath>

#include "stochastic/src/recourse/bunching_budget.h"
#include "stochastic/src/recourse/inequalities.h"
#include "stochastic/src/recourse/procedure.h"

namespace lshaped::stochastic {
namespace {

constexpr double kDualTolerance = 1e-11;  // Relative to the terms of a reduced cost.

// Bunching on the dual side, where only costs are random (Wets 1984, §4). An optimal basis of one
// scenario is primal feasible for all, and optimal for those whose reduced costs keep their signs.
// The value and the duals are linear in the costs, so a bunch counts as its mean.
class CostBunching final : public Procedure {
 public:
  CostBunching(ScenarioLp& lp, bool has_budget) : Procedure(lp), budget_(lp, has_budget) {
    for (const Source& source : problem_.sources) {
      for (const Location& edit : source.edits) columns_.push_back(edit.column);
    }
  }

  void evaluate(const Box& piece, Tally& tally) override {
    start(problem_, piece, scenario_);
    for (bool more = true; more;) {
      block_.reset(static_cast<int>(columns_.size()));
      while (more && block_.size() < Block::kSize) {
        scenarios_[block_.size()] = scenario_;
        block_.push(scenario_.probability, costs_of(scenario_));
        more = advance(problem_, piece, scenario_);
      }
      if (!evaluate_block(tally)) return;
    }
  }

 private:
  std::span<const double> costs_of(const Scenario& scenario) {
    costs_.clear();
    for (std::size_t f = 0; const Source& source : problem_.sources) {
      const std::span<const double> costs =
          source.edits_of(source.variants[scenario.outcomes[f++]]);
      costs_.insert(costs_.end(), costs.begin(), costs.end());
    }
    return costs_;
  }

  bool evaluate_block(Tally& tally) {
    for (Block::Set open = block_.all(); open != 0;) {
      const Scenario& scenario = scenarios_[std::countr_zero(open)];
      const decomposition::Support& support = lp_.solve(scenario);
      if (!tally.add(scenario, support)) return false;
      open &= open - 1;
      Block::Set bunch = 0;
      if (open != 0 && lp_.is_exact() && budget_.allows(0)) {
        describe_region(costs_of(scenario));
        lp_.counts.tests += std::popcount(open);
        bunch = open;
        for (int k = 0; k < region_.size() && bunch != 0; ++k)
          bunch = region_.satisfying(k, block_, bunch);
        if (bunch != 0) add_bunch(bunch, support, tally);
      }
      lp_.counts.bunched += std::popcount(bunch);
      budget_.record(1 + std::popcount(bunch));
      open &= ~bunch;
    }
    return true;
  }

  // Finds how the duals follow the random costs, and the costs for which the basis stays optimal.
  void describe_region(std::span<const double> costs) {
    const lp::Simplex& simplex = lp_.simplex();
    const int m = simplex.rows();
    const std::span<const int> basic = simplex.basic_variables();
    dual_slopes_.resize(columns_.size());
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      dual_slopes_[c].assign(m, 0.0);
      const auto position = std::ranges::find(basic, columns_[c]);
      if (position == basic.end()) continue;
      dual_slopes_[c][position - basic.begin()] = 1;
      simplex.solve_basis_transposed(dual_slopes_[c]);
    }
    region_ = {};
    for (int j = 0; j < std::ssize(simplex.basis()); ++j) {
      const lp::State state = simplex.basis()[j];
      if (state == lp::State::kBasic || simplex.lower(j) == simplex.upper(j)) continue;
      if (state != lp::State::kAtUpper) add_inequality(j, 1, costs);
      if (state != lp::State::kAtLower) add_inequality(j, -1, costs);
    }
    ++lp_.counts.bases;
    lp_.extra_work +=
        4 * static_cast<double>(columns_.size() * (lp_.subproblem().model().matrix.entries.size() +
                                                   3 * basic.size()));
  }

  // sign · (the reduced cost of a nonbasic variable) ≥ 0
  void add_inequality(int variable, double sign, std::span<const double> costs) {
    const lp::Model& model = lp_.subproblem().model();
    const lp::Entry unit{variable - model.columns(), -1};
    double constant = std::max(sign * lp_.simplex().reduced_cost(variable), 0.0);
    for (int c = 0; c < std::ssize(columns_); ++c) {
      double slope = columns_[c] == variable ? 1 : 0;
      for (const auto [i, value] :
           unit.index >= 0 ? std::span(&unit, 1) : model.matrix.column(variable))
        slope -= value * dual_slopes_[c][i];
      if (slope == 0) continue;
      region_.slopes.entries.push_back({c, sign * slope});
      constant += kDualTolerance * std::abs(slope * costs[c]) - sign * slope * costs[c];
    }
    if (region_.slopes.starts.back() == std::ssize(region_.slopes.entries)) return;
    region_.slopes.close_column();
    region_.constants.push_back(constant);
  }

  void add_bunch(Block::Set bunch, const decomposition::Support& support, Tally& tally) {
    const double probability = block_.find_mean(bunch, mean_);
    double value = support.value;
    duals_ = support.duals;
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      const double change = mean_[c] - costs_[c];
      value += change * lp_.simplex().value(columns_[c]);
      for (std::size_t i = 0; i < duals_.size(); ++i) duals_[i] += change * dual_slopes_[c][i];
    }
    tally.add(probability, value, duals_, {});
  }

  BunchingBudget budget_;
  std::vector<int> columns_;  // Those with random costs.
  Block block_;
  std::array<Scenario, Block::kSize> scenarios_;
  Inequalities region_;
  std::vector<std::vector<double>> dual_slopes_;
  std::vector<double> costs_;
  std::vector<double> mean_;
  std::vector<double> duals_;
};

}  // namespace

std::unique_ptr<Procedure> make_cost_bunching(ScenarioLp& lp, bool has_budget) {
  return std::make_unique<CostBunching>(lp, has_budget);
}

}  // namespace lshaped::stochastic
