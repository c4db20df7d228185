#include "stochastic/src/conditioning.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "lp/src/far_bounds.h"
#include "lp/src/kkt.h"
#include "lp/src/simplex/scaling.h"
#include "lp/src/units.h"

namespace lshaped::stochastic {
namespace {

using Kind = Location::Kind;

constexpr std::size_t kValuesPerLocation = 8;  // On average, that the fit looks through.
constexpr double kTinyCost = 1e-3;
constexpr double kLeastLeap = 100;  // From the largest ordinary bound to a far one.
constexpr double kFirstBox = 1e5;   // Far more than a typical value, and far less than its digits.

void for_each_outcomes(auto& program, const auto& visit) {
  for (auto& factor : program.factors) visit(factor.outcomes.values.entries);
  visit(program.tree.nodes.values.entries);
}

// The variable, of the columns and then the rows, that a location bounds; −1 for other kinds.
int bounded_variable(const Program& program, const Location& location) {
  if (location.kind > Kind::kColumnUpper) return -1;
  return location.row < 0 ? location.column : program.core.columns() + location.row;
}

// −1 for a lower bound, 1 for an upper one, and otherwise 0.
double side_of(const Location& location) {
  if (location.kind == Kind::kRowLower || location.kind == Kind::kColumnLower) return -1;
  return location.kind == Kind::kRowUpper || location.kind == Kind::kColumnUpper ? 1 : 0;
}

// The core may have a mere zero where the data is random, so each location adds one of its values.
std::vector<double> fitting_units(const Program& program) {
  lp::UnitFit fit(program.core);
  std::vector<bool> is_seen(program.locations.size(), false);
  for_each_outcomes(program, [&](std::span<const lp::Entry> values) {
    for (const auto [at, value] :
         values.first(std::min(values.size(), kValuesPerLocation * is_seen.size()))) {
      const Location& location = program.locations[at];
      if (is_seen[at] || value == 0 || side_of(location) * value >= lp::kFarBound) continue;
      is_seen[at] = true;
      if (const int variable = bounded_variable(program, location); variable >= 0)
        fit.add_value(variable, value);
      if (location.kind == Kind::kCost) fit.add_cost(location.column, value);
      if (location.kind == Kind::kCoefficient)
        fit.add_entry(program.core.columns() + location.row, location.column, value);
    }
  });
  return fit.units();
}

Program in_units(Program program, std::span<const double> units) {
  program.core = lp::in_units(std::move(program.core), units);
  for_each_outcomes(program, [&](std::span<lp::Entry> values) {
    for (auto& [at, value] : values) {
      const auto [kind, row, column] = program.locations[at];
      if (row >= 0) value /= units[program.core.columns() + row];
      if (column >= 0) value *= kind <= Kind::kColumnUpper ? 1 / units[column] : units[column];
    }
  });
  return program;
}

Program with_far_bounds_at(Program program, double reach, double place) {
  program.core = lp::with_far_bounds_at(std::move(program.core), reach, place);
  for_each_outcomes(program, [&](std::span<lp::Entry> values) {
    for (auto& [at, value] : values) {
      const double side = side_of(program.locations[at]);
      if (side * value >= reach && std::isfinite(value)) value = side * place;
    }
  });
  return program;
}

// What is left of the limits, over several runs.
class Runs {
 public:
  Runs(Options options, Solver solver)
      : options_(std::move(options)), deadline_(options_.limits), solver_(solver) {}

  Result solve(const Program& program) {
    Options rest = options_;
    rest.limits.time_limit = std::max(deadline_.remaining().time_limit, 0.0);
    rest.limits.iteration_limit -= iterations_;
    Result result = solver_(program, rest);
    options_.warn = nullptr;
    result.iterations = iterations_ += result.iterations;
    result.pivots = pivots_ += result.pivots;
    return result;
  }

  // The later stages of a relaxation's solution are not known. It holds if its plan does as well
  // with the far bounds drawn in, since the true program lies between the two.
  bool confirm(const Program& program, double reach, Result& relaxed) {
    if (!std::isfinite(relaxed.objective)) return false;
    Options quiet = options_;
    quiet.limits.iteration_limit = Limits().iteration_limit;
    quiet.on_progress = nullptr;
    quiet.start.clear();
    // NOLINTNEXTLINE(bugprone-float-loop-counter): it grows by tiers.
    for (double box = kFirstBox; box < lp::kTier * reach; box *= lp::kTier) {
      Program boxed = with_far_bounds_at(program, reach, std::min(box, reach));
      for (int k = 0; const int j : program.first_stage_columns()) {
        const double value = relaxed.solution[k++];
        if (std::abs(value) >= reach) return false;
        boxed.core.column_lower[j] = boxed.core.column_upper[j] = value;
      }
      quiet.limits.time_limit = std::max(deadline_.remaining().time_limit, 0.0);
      const Result check = solver_(boxed, quiet);
      relaxed.pivots = pivots_ += check.pivots;
      const double allowed =
          std::max(options_.gap, 1e-9) * std::max(1.0, std::abs(relaxed.objective));
      if (check.status == Status::kOptimal &&
          std::abs(check.objective - relaxed.objective) <= allowed)
        return true;
    }
    return false;
  }

  [[nodiscard]] bool is_out_of_time() const { return deadline_.has_passed(); }

 private:
  Options options_;
  Deadline deadline_;
  Solver solver_;
  std::int64_t iterations_ = 0;
  std::int64_t pivots_ = 0;
};

// A bound that is not far beyond the ordinary ones is probably meant, and the master needs it.
double first_reach(const lp::Model& core) {
  double ordinary = 0;
  for (const auto* bounds :
       {&core.column_lower, &core.column_upper, &core.row_lower, &core.row_upper}) {
    for (const double bound : *bounds) {
      if (std::abs(bound) < lp::kFarBound) ordinary = std::max(ordinary, std::abs(bound));
    }
  }
  return lp::nearest_beyond(core, std::max(lp::kFarBound, kLeastLeap * ordinary));
}

// A checkpoint belongs to one run.
Result solve_near_first(const Program& program, const Options& options, Solver solve) {
  double reach = first_reach(program.core);
  if (reach == kInfinity || !options.checkpoint.empty()) return solve(program, options);
  Runs runs(options, solve);
  // NOLINTNEXTLINE(bugprone-float-loop-counter): it grows by tiers.
  for (; reach < kInfinity; reach = lp::nearest_beyond(program.core, lp::kTier * reach)) {
    Result result = runs.solve(with_far_bounds_at(program, reach, kInfinity));
    if (result.status == Status::kInfeasible) return result;
    if (result.status != Status::kOptimal && result.status != Status::kLimit) continue;
    if (runs.confirm(program, reach, result)) return result;
    if (result.status == Status::kOptimal && !runs.is_out_of_time()) continue;
    // The relaxation's bound holds, but what its plan is worth is not known.
    result.status = Status::kLimit;
    result.objective = lp::sign_of(program.core.sense) * kInfinity;
    (result.objective > 0 ? result.upper_bound : result.lower_bound) = result.objective;
    return result;
  }
  return runs.solve(program);
}

// Where every cost is tiny, the tolerances would take them all for zero.
Result solve_with_sizeable_costs(const Program& program, const Options& options, Solver solve) {
  double largest = lp::largest_magnitude(program.core.cost);
  if (largest >= kTinyCost) return solve_near_first(program, options, solve);
  for_each_outcomes(program, [&](std::span<const lp::Entry> values) {
    for (const auto [at, value] : values) {
      if (program.locations[at].kind == Kind::kCost) largest = std::max(largest, std::abs(value));
    }
  });
  if (largest == 0 || largest >= kTinyCost) return solve_near_first(program, options, solve);

  const double unit = lp::nearest_power_of_two(largest);
  Program scaled = program;
  scaled.core.constant /= unit;
  for (double& cost : scaled.core.cost) cost /= unit;
  for_each_outcomes(scaled, [&](std::span<lp::Entry> values) {
    for (auto& [at, value] : values) {
      const Kind kind = program.locations[at].kind;
      if (kind == Kind::kCost || kind == Kind::kConstant) value /= unit;
    }
  });
  Options converted = options;
  if (options.on_progress) {
    converted.on_progress = [&](decomposition::Progress progress) {
      progress.lower_bound *= unit;
      progress.upper_bound *= unit;
      options.on_progress(progress);
    };
  }
  Result result = solve_near_first(scaled, converted, solve);
  for (double* value : {&result.objective, &result.lower_bound, &result.upper_bound})
    *value *= unit;
  return result;
}

}  // namespace

Result solve_conditioned(const Program& program, const Options& options, Solver solve) {
  const std::vector<double> units = fitting_units(program);
  if (units.empty()) return solve_with_sizeable_costs(program, options, solve);

  std::vector<double> first_columns;
  for (const int j : program.first_stage_columns()) first_columns.push_back(units[j]);
  std::vector<double> last_rows;
  for (int i = 0; i < program.core.rows(); ++i) {
    if (program.row_stages[i] == program.stages() - 1)
      last_rows.push_back(units[program.core.columns() + i]);
  }
  Options converted = options;
  lp::divide(converted.start, first_columns);
  if (!first_columns.empty()) converted.radius /= lp::largest_magnitude(first_columns);
  lp::multiply(converted.phase_one_weights, last_rows);
  for (std::vector<double>& tender : converted.tenders) lp::divide(tender, last_rows);
  Result result = solve_with_sizeable_costs(in_units(program, units), converted, solve);
  lp::multiply(result.solution, first_columns);
  return result;
}

}  // namespace lshaped::stochastic
