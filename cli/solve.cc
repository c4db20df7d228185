#include "cli/solve.h"

#include "cli/control/commands.h"
#include "cli/input/paths.h"
#include "cli/input/problem.h"

namespace lshaped::cli {

ExitStatus run_solve(const Arguments& arguments) {
  Run run(arguments);
  if (names_control_problem(arguments.inputs)) return solve_control(arguments, run);
  const Problem problem = read_problem(arguments);
  if (const auto* program = std::get_if<stochastic::Program>(&problem))
    return solve_smps(*program, arguments, run);
  return solve_mps(std::get<lp::QuadraticModel>(problem), arguments, run);
}

}  // namespace lshaped::cli
