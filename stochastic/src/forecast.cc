#include "stochastic/src/forecast.h"

#include <algorithm>
#include <cmath>

#include "lshaped/lp/simplex.h"
#include "stochastic/src/two_stage/coarsening.h"

namespace lshaped::stochastic {
namespace {

constexpr double kLeastWork = 1e8;  // About a tenth of a second. A shorter run is left alone.
constexpr double kMostNonzeros = 2e7;
constexpr int kGrowth = 4;  // From one probe to the next.
constexpr double kProbeShare = 0.15;
// The simplex method's work grows as a power of the scenarios between these.
constexpr double kLeastExponent = 1.3;
constexpr double kGreatestExponent = 2;

}  // namespace

bool fits_extensive_form(const TwoStage& problem) {
  const decomposition::LShapedProgram& stages = problem.stages;
  const std::size_t block = stages.second.matrix.entries.size() + stages.technology.entries.size() +
                            stages.second.rows() + stages.second.columns();
  return static_cast<double>(problem.scenarios) * static_cast<double>(block) <= kMostNonzeros;
}

Forecast::Forecast(const TwoStage& problem, const lp::Options& kernel, const Deadline& deadline)
    : problem_(problem),
      kernel_(kernel),
      deadline_(deadline),
      is_hopeless_(!fits_extensive_form(problem)),
      exponent_(kLeastExponent) {
  kernel_.on_iteration = nullptr;
}

double Forecast::work_for(double scenarios) const {
  return probe_work_ * std::pow(scenarios / probed_, exponent_);
}

void Forecast::probe(int scenarios) {
  kernel_.limits = deadline_.remaining();
  lp::Simplex simplex(coarse_lp(problem_, scenarios), kernel_);
  const Status status = simplex.solve();
  is_hopeless_ = status == Status::kLimit || status == Status::kNumericalFailure;
  if (probed_ > 0) {
    exponent_ = std::clamp(std::log(simplex.work() / probe_work_) / std::log(kGrowth),
                           kLeastExponent, kGreatestExponent);
  }
  probed_ = scenarios;
  probe_work_ = simplex.work();
  pivots_ += simplex.pivots();
}

// Decomposition gains by making the master small. Where the master is most of the work it has
// failed at that, and is given up early. Otherwise it may well be near its end, and has much
// longer: means are easier than scenarios, so forecasts run low.
bool Forecast::favours_extensive(double master_work, double recourse_work) {
  const double spent = master_work + recourse_work;
  const double patience = master_work > 2 * recourse_work ? 0.125 : 8;
  const auto scenarios = static_cast<double>(problem_.scenarios);
  if (spent < kLeastWork || is_hopeless_) return false;
  if (probed_ == 0) probe(1);
  while (!is_hopeless_ && spent > patience * work_for(scenarios)) {
    const int next = kGrowth * probed_;
    if (2 * kGrowth * probed_ > scenarios) return true;
    if (work_for(next) > kProbeShare * spent) return probed_ > kGrowth;
    probe(next);
  }
  return false;
}

}  // namespace lshaped::stochastic
