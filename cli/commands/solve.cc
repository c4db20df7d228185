#include "cli/commands/answer.h"

#include "cli/input/problem.h"

namespace lshaped::cli {

ExitStatus run_solve(const Arguments& arguments) {
  Invocation invocation(arguments);
  return std::visit([&](const auto& problem) { return solve(problem, arguments, invocation); },
                    read_problem(arguments));
}

}  // namespace lshaped::cli
