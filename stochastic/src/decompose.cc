#include "stochastic/src/decompose.h"

#include <bit>
#include <cmath>
#include <string>

#include "lshaped/lp/solve.h"
#include "stochastic/src/recourse/expected_recourse.h"
#include "stochastic/src/two_stage/coarsening.h"

namespace lshaped::stochastic {
namespace {

constexpr int kMostRowsToTrickle = 1000;  // The root's inverse is dense.

// The procedure that was asked for, or the nearest one whose conditions hold.
Recourse fitting_recourse(const TwoStage& problem, const Options& options) {
  const Recourse wanted = options.recourse;
  if (wanted == Recourse::kAuto || wanted == Recourse::kIndependent) return wanted;
  const auto fall_back = [&](Recourse other, const char* need) {
    if (options.warn) {
      options.warn("recourse " + std::string(to_string(wanted)) + " needs " + need + "; using " +
                   std::string(to_string(other)));
    }
    return other;
  };
  if (problem.has_only_random_costs()) {
    return wanted == Recourse::kBunch ? wanted
                                      : fall_back(Recourse::kBunch, "random right-hand sides");
  }
  if (problem.families > 1 && problem.families == problem.scenarios) {
    return fall_back(Recourse::kIndependent, "scenarios that share W, costs and bounds");
  }
  if (wanted == Recourse::kSift && problem.sources.size() < 2)
    return fall_back(Recourse::kBunch, "independent factors");
  if ((wanted == Recourse::kLattice || wanted == Recourse::kTrickle) && problem.families > 1) {
    return fall_back(Recourse::kBunch, "W, costs and bounds that are not random");
  }
  if (wanted == Recourse::kTrickle && problem.stages.second.rows() > kMostRowsToTrickle) {
    return fall_back(Recourse::kBunch, "a W of at most 1000 rows");
  }
  return wanted;
}

// What Recourse::kAuto amounted to.
Recourse name_of_auto(const TwoStage& problem, const Counts& counts) {
  if (counts.bases == 0 ||
      static_cast<double>(counts.solves) > 0.9 * static_cast<double>(counts.scenarios))
    return Recourse::kIndependent;
  return problem.sources.size() > 1 && !problem.has_only_random_costs() ? Recourse::kSift
                                                                        : Recourse::kBunch;
}

int choose_groups(const TwoStage& problem) {
  if (getenv("G")) return atoi(getenv("G"));
  return 64;
}

decomposition::Stabilization stabilization_of(Method method) {
  if (method == Method::kLevel) return decomposition::Stabilization::kLevel;
  return method == Method::kLShaped ? decomposition::Stabilization::kNone
                                    : decomposition::Stabilization::kTrustRegion;
}

// The solution of the mean-value problem, or nothing if it has none.
std::vector<double> mean_value_start(const TwoStage& problem, const Options& options,
                                     const Deadline& deadline, Result& spent) {
  lp::Options kernel = options.kernel;
  kernel.limits = deadline.remaining();
  kernel.on_iteration = nullptr;
  lp::Solution solution =
      lp::solve(mean_value_lp(problem, getenv("NOGUARD") ? std::vector<Scenario>{}
                                                         : Screen(problem).suspects()),
                kernel);
  spent.pivots += solution.pivots;
  solution.values.resize(solution.status == Status::kOptimal ? problem.stages.first.columns() : 0);
  return solution.values;
}

}  // namespace

Result decompose(const TwoStage& problem, Options options) {
  const Deadline deadline(options.limits);
  Result result;
  result.method = options.method == Method::kAuto ? Method::kTrustRegion : options.method;
  options.recourse = fitting_recourse(problem, options);
  if (options.start.empty() && problem.scenarios > 1) {
    const int div = getenv("DIV") ? atoi(getenv("DIV")) : 1 << 30;
    if (problem.scenarios / div >= 16) {
      Options rough = options;
      rough.gap = getenv("RG") ? atof(getenv("RG")) : 1e-4;
      rough.on_progress = nullptr;
      options.start =
          decompose(stratified_sample(problem, problem.scenarios / div), rough).solution;
    } else {
      options.start = mean_value_start(problem, options, deadline, result);
    }
  }
  result.cuts = options.cuts = static_cast<int>(std::min<std::int64_t>(
      options.cuts > 0 ? options.cuts : choose_groups(problem), problem.scenarios));

  lp::Model master = problem.stages.first;
  decomposition::Linking linking(problem.stages.technology);
  if (!problem.has_random_technology() && linking.favours_tenders() && !getenv("NOTEN"))
    linking.add_tenders(master);
  if (!options.start.empty()) linking.complete(options.start);

  options.limits.seconds = deadline.remaining().seconds;
  tbb::task_arena arena(options.threads > 0 ? options.threads : tbb::task_arena::automatic);
  ExpectedRecourse oracle(problem, linking, options, arena);
  const std::int64_t earlier_pivots = result.pivots;
  static_cast<decomposition::Result&>(result) =
      decomposition::solve(master, oracle, options, stabilization_of(result.method));
  if (!result.solution.empty()) result.solution.resize(problem.stages.first.columns());
  result.pivots += earlier_pivots;
  result.counts = oracle.counts();
  result.recourse_seconds = oracle.seconds();
  result.recourse =
      options.recourse == Recourse::kAuto ? name_of_auto(problem, result.counts) : options.recourse;
  if (getenv("DBG"))
    fprintf(stderr,
            "S %ld it %ld (exact %ld) feas %ld solves %ld piv %ld bases %ld tests %ld rec %.3f s "
            "work %.3g\n",
            problem.scenarios, result.iterations, result.counts.scenarios / problem.scenarios,
            result.feasibility_cuts, result.counts.solves, result.counts.pivots,
            result.counts.bases, result.counts.tests, oracle.seconds(), oracle.work());
  return result;
}

}  // namespace lshaped::stochastic
