#pragma once

#include "lshaped/base/internal/run.h"
#include "lshaped/stochastic/solve.h"

namespace lshaped::stochastic {

class Checkpoint;
class WarmStart;

// What a method is given. The program is prepared: valid, a minimisation, and in good units. The
// limits, the threads and the callbacks are the run's: those in the options are not used.
struct Job {
  const Program& program;
  Options options;
  Run run;
  Checkpoint* checkpoint = nullptr;
  WarmStart* warm_start = nullptr;  // From the solves of other programs, and for the next.
  // Whether it may stop, as at a limit, where the extensive form is likely to be quicker.
  bool may_give_up = false;
  bool may_choose_rule = false;  // Whether options.method is only a first guess.

  // A solve within this one, with its own count of iterations.
  [[nodiscard]] Job inner(const Program& part, std::int64_t iteration_limit) const {
    Job job{part, options, run.inner(iteration_limit)};
    job.options.scenario_duals = false;
    return job;
  }
};

// Chooses the method for a discrete program, and solves with huge bounds deferred.
Result solve(const Job& job);

// The methods of the table. Each leaves the totals of iterations and pivots to the run.
Result solve_extensive(const Job& job);
Result solve_staircase(const Job& job);
Result solve_l_shaped(const Job& job);
Result solve_nested(const Job& job);
Result solve_by_dantzig_wolfe(const Job& job);
Result solve_by_dual_factorization(const Job& job);
Result solve_by_tenders(const Job& job);
Result solve_by_frank_wolfe(const Job& job);

// A run with the options' limits, callbacks and threads.
Run start_run(const Options& options);

// Whether the tree is small enough for nested decomposition.
bool fits_nested(const Program& program);

// Whether that is likely to be faster than the extensive form, by the program's shape alone.
bool favours_nested(const Program& program);

}  // namespace lshaped::stochastic
