#include "stochastic/src/l_shaped/forecast.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lshaped/lp/internal/solve.h"
#include "stochastic/src/program/shape.h"
#include "stochastic/src/two_stage/box.h"

namespace lshaped::stochastic {
namespace {

constexpr double kLeastWork = 1e8;  // About a tenth of a second. A shorter run is left alone.
constexpr double kMostNonzeros = 2e7;
constexpr double kLeastWorkPerRow = 200;  // Of a probe.
constexpr int kGrowth = 4;                // From one probe to the next.
constexpr double kProbeShare = 0.15;
// The simplex method's work grows as a power of the scenarios between these.
constexpr double kLeastExponent = 1.3;
constexpr double kGreatestExponent = 2;

}  // namespace

bool fits_extensive_form(const Program& program) {
  const std::vector<double> nodes = count_nodes(program);
  double size = 0;
  for (const int stage : program.row_stages) size += nodes[stage];
  for (const int stage : program.column_stages) size += nodes[stage];
  for (const lp::Entry& entry : program.core.matrix.entries)
    size += nodes[program.row_stages[entry.index]];
  return size <= kMostNonzeros;
}

Forecast::Forecast(const TwoStage& problem, const lp::Options& kernel, const Run& run)
    : problem_(problem), kernel_(kernel), run_(run), exponent_(kLeastExponent) {}

double Forecast::work_for(double scenarios) const {
  return probe_work_ * std::pow(scenarios / probed_, exponent_);
}

bool Forecast::probe(int scenarios, double most_work) {
  const lp::Model& second = problem_.stages.second;
  if (most_work < kLeastWorkPerRow * second.rows()) return false;
  if (!unfinished_) unfinished_.emplace(coarse_lp(problem_, scenarios), kernel_);
  Status status = Status::kLimit;
  while (status == Status::kLimit && !run_.has_expired()) {
    if (unfinished_->work() > most_work) return false;
    status = lp::solve(*unfinished_, run_,
                       most_work < kInfinity ? 100 + second.rows() / 16 : Run::kNoLimit);
  }
  const lp::Simplex simplex = *std::exchange(unfinished_, std::nullopt);
  probe_failed_ = status == Status::kLimit || status == Status::kNumericalFailure;
  if (probed_ > 0) {
    exponent_ = std::clamp(std::log(simplex.work() / probe_work_) / std::log(kGrowth),
                           kLeastExponent, kGreatestExponent);
  }
  probed_ = scenarios;
  probe_work_ = simplex.work();
  return true;
}

// Decomposition gains by making the master small. If the master is most of the work, it is given up
// early. Otherwise it may be near its end, and gets much longer, because the probes average their
// scenarios, which makes them easier than the extensive form.
bool Forecast::favours_extensive(double master_work, double recourse_work) {
  const double spent = master_work + recourse_work;
  const double switch_ratio = master_work > 2 * recourse_work ? 0.125 : 8;
  const auto scenarios = static_cast<double>(problem_.scenarios);
  if (spent < kLeastWork || probe_failed_) return false;
  // A first probe that takes more than this would only show that decomposition should go on.
  const double most_work = spent / (switch_ratio * std::pow(scenarios, kLeastExponent));
  if (probed_ == 0 && !probe(1, most_work)) return false;
  while (!probe_failed_ && spent > switch_ratio * work_for(scenarios)) {
    const int next = kGrowth * probed_;
    if (2 * kGrowth * probed_ > scenarios) return true;
    if (work_for(next) > kProbeShare * spent) return probed_ > kGrowth;
    probe(next);
  }
  return false;
}

}  // namespace lshaped::stochastic
