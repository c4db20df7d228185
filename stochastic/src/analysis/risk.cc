#include <algorithm>
#include <string>

#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/stochastic/analysis.h"
#include "stochastic/src/program/shape.h"
#include "stochastic/src/sampling/appraise.h"
#include "stochastic/src/solve/requirements.h"

namespace lshaped::stochastic {
namespace {

// Appends rows and columns, with names that none of the core's begins with.
class Extension {
 public:
  explicit Extension(Program& program) : program_(program), core_(program.core) {
    const auto is_taken = [&](const std::string& name) { return name.starts_with(prefix_); };
    while (is_taken(core_.objective_name) || std::ranges::any_of(core_.row_names, is_taken) ||
           std::ranges::any_of(core_.column_names, is_taken))
      prefix_ += '_';
  }

  int add_row(const std::string& name, int stage, double lower, double upper) {
    if (!core_.row_names.empty()) core_.row_names.push_back(prefix_ + name);
    program_.row_stages.push_back(stage);
    return core_.add_row(lower, upper);
  }

  int add_column(const std::string& name, int stage, double cost, double lower, double upper,
                 const std::vector<lp::Entry>& entries) {
    if (!core_.column_names.empty()) core_.column_names.push_back(prefix_ + name);
    program_.column_stages.push_back(stage);
    return core_.add_column(cost, lower, upper, entries);
  }

 private:
  Program& program_;
  lp::Model& core_;
  std::string prefix_ = "CVAR_";
};

}  // namespace

// CVaR(Z) is the least value of η + E (Z − η)⁺ / (1 − level). The first stage's cost is certain, so
// it stays outside. Each later stage's goes into a column of its own, and Z is their sum. Only
// locations change, and no outcome: a random cost becomes a coefficient of its stage's new row.
Program with_risk(Program program, const Risk& risk) {
  validate(program, Accept::kContinuous);
  require_risk(risk);
  if (program.stages() == 1) throw Error("CVaR needs a program of at least two stages");

  lp::Model& core = program.core;
  const int last = program.stages() - 1;
  const int columns = core.columns();
  const double sign = lp::sign_of(core.sense);
  Extension extension(program);
  const int tail = extension.add_row("TAIL", last, 0, kInfinity);
  std::vector<int> sums(program.stages());
  for (int t = 1; t <= last; ++t) {
    sums[t] = extension.add_row("SUM" + std::to_string(t), t, 0, 0);
    extension.add_column("COST" + std::to_string(t), t, 1 - risk.risk_weight, -kInfinity, kInfinity,
                         {{tail, -sign}, {sums[t], -1}});
  }
  // Were the probabilities to total less than 1 − level, η could fall for ever.
  const double mass = stage_masses(program).back();
  const double price = mass > 0 ? risk.risk_weight / ((1 - risk.cvar) * mass) : 0;
  extension.add_column("EXCESS", last, sign * price, 0, kInfinity, {{tail, 1}});
  extension.add_column("THRESHOLD", 0, mass > 0 ? risk.risk_weight : 0, -kInfinity, kInfinity,
                       {{tail, sign}});

  for (Location& location : program.locations) {
    if (location.kind == Location::Kind::kCost) {
      location.row = sums[program.column_stages[location.column]];
      location.kind = Location::Kind::kCoefficient;
    } else if (location.kind == Location::Kind::kConstant) {
      const int one = extension.add_column("ONE", last, 0, 1, 1, {{sums[last], core.constant}});
      core.constant = 0;
      location = {Location::Kind::kCoefficient, sums[last], one};
    }
  }
  std::vector<lp::Triplet> costs;
  for (int j = 0; j < columns; ++j) {
    const int stage = program.column_stages[j];
    if (stage == 0 || core.cost[j] == 0) continue;
    costs.push_back({sums[stage], j, core.cost[j]});
    core.cost[j] = 0;
  }
  lp::add_entries(core.matrix, costs);
  return program;
}

Appraisal solve_with_risk(const Program& program, const Risk& risk, const Options& options,
                          const Sampling& sampling) {
  const Program averse = with_risk(program, risk);
  Options extended = options;
  require_start(program, options);
  if (!options.start.empty()) extended.start.push_back(0);
  if (!options.phase_one_weights.empty())
    extended.phase_one_weights.resize(std::ranges::count(averse.row_stages, averse.stages() - 1),
                                      1);
  Appraisal result = appraise_without_sddp(averse, extended, sampling);
  if (!result.solution.empty()) result.solution.pop_back();
  if (!result.reduced_costs.empty()) result.reduced_costs.pop_back();
  if (result.scenario_duals) {
    result.scenario_duals = [rows = program.core.rows(),
                             of = std::move(result.scenario_duals)](std::int64_t scenario) {
      std::vector<double> duals = of(scenario);
      duals.resize(rows);
      return duals;
    };
  }
  return result;
}

}  // namespace lshaped::stochastic
