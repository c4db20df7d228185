#include "lshaped/decomposition/lshaped.h"

#include <numeric>

#include "decomposition/src/linking.h"
#include "decomposition/src/loss.h"
#include "decomposition/src/subproblem.h"
#include "lp/src/deadline.h"
#include "lp/src/requirements.h"
#include "lshaped/lp/error.h"

namespace lshaped::decomposition {
namespace {

class SecondStageOracle final : public Oracle {
 public:
  SecondStageOracle(const LShapedProgram& program, const Options& options)
      : linking_(program.technology),
        subproblem_(as_loss(program.second), options),
        deadline_(options.limits) {}

  [[nodiscard]] std::vector<int> linking_columns() const override { return linking_.columns(); }
  [[nodiscard]] std::int64_t pivots() const override { return subproblem_.pivots(); }

  Answer at_point(std::span<const double> x, double /*target*/) override {
    prepare(x);
    const Support& support = subproblem_.solve(shift_);
    return answer(support, support.value);
  }

  Answer along_ray(std::span<const double> direction) override {
    prepare(direction);
    const Support& support = subproblem_.solve_ray(shift_);
    const double rate =
        std::inner_product(shift_.begin(), shift_.end(), support.duals.begin(), 0.0);
    std::ranges::fill(shift_, 0.0);
    return answer(support, rate);
  }

 private:
  void prepare(std::span<const double> x) {
    linking_.shift(x, shift_);
    subproblem_.set_limits(deadline_.remaining());
  }

  [[nodiscard]] Answer answer(const Support& support, double value) const {
    if (support.status != Status::kOptimal && support.status != Status::kInfeasible)
      return {support.status};
    const int group = support.status == Status::kOptimal ? 0 : Cut::kFeasibility;
    return {.status = support.status,
            .value = value,
            .cuts = {linking_.cut(group, support.value, support.duals, shift_)}};
  }

  Linking linking_;
  Subproblem subproblem_;
  Deadline deadline_;
  std::vector<double> shift_;
};

void validate(const LShapedProgram& program, const Options& options) {
  lp::require_solvable(program.first, options.kernel);
  lp::require_solvable(program.second, options.kernel);
  require_weights(options, program.second.rows());
  if (program.first.sense != program.second.sense)
    throw Error("the two stages have different senses");
  // T is checked as the matrix of the first stage's columns in the second stage's rows.
  lp::Model linked = program.first;
  linked.matrix = program.technology;
  linked.row_lower = program.second.row_lower;
  linked.row_upper = program.second.row_upper;
  linked.row_names = program.second.row_names;
  try {
    lp::validate(linked);
  } catch (const Error& error) {
    throw Error(std::string("the technology matrix does not fit: ") + error.what());
  }
}

}  // namespace

Result solve(const LShapedProgram& program, const Options& options, Stabilization stabilization) {
  validate(program, options);
  SecondStageOracle oracle(program, options);
  lp::Model master = program.first;
  master.constant += program.second.constant;
  return solve(master, oracle, options, stabilization);
}

}  // namespace lshaped::decomposition
