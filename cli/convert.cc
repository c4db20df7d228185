#include "cli/commands.h"
#include "cli/control/commands.h"
#include "cli/input/paths.h"
#include "cli/input/problem.h"
#include "cli/output/sink.h"
#include "lshaped/lp/mps.h"

namespace lshaped::cli {

ExitStatus run_convert(const Arguments& arguments) {
  const std::string& path = arguments.output_file;
  if (extension_of(path) == ".gz") {
    throw Error(path + ": convert writes plain MPS; leave out --output and pipe it to gzip");
  }
  if (!path.empty()) require_writable(path);

  Problem problem = names_control_problem(arguments.inputs) ? convert_control(arguments)
                                                            : read_problem(arguments);
  if (const auto* program = std::get_if<stochastic::Program>(&problem)) {
    problem = stochastic::extensive_form(*program, /*with_names=*/true);
  }
  const auto write = [&](std::ostream& out) { lp::write_mps(core_of(problem), out); };
  path.empty() ? write_standard_output(write) : write_file(path, write);
  return ExitStatus::kAnswer;
}

}  // namespace lshaped::cli
