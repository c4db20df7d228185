#include "cli/input/problem.h"

#include "cli/input/paths.h"
#include "cli/output/messages.h"
#include "lshaped/lp/lp_format.h"
#include "lshaped/lp/mps.h"

namespace lshaped::cli {
namespace {

constexpr const char* kNeedsSmps = " applies to SMPS, not to an MPS file; give CORE TIME [STOCH]";
constexpr const char* kNeedsMps =
    " applies to an MPS file, not to SMPS; lshaped convert writes the extensive form as one";
constexpr const char* kNeedsControl = " applies to a control problem, in a .json file";

void apply_flags(const Arguments& arguments, lp::Model& model) {
  if (arguments.maximize) model.sense = lp::Sense::kMaximize;
  if (arguments.relax) model.integer_columns.clear();
}

// `reason` follows the name of the first flag.
void refuse(const std::vector<std::string>& flags, const std::string& file, const char* reason) {
  if (!flags.empty()) throw Error(file + ": " + flags.front() + reason);
}

std::vector<std::string> names_in_stage(int stage, std::span<const int> stages,
                                        std::span<const std::string> names) {
  std::vector<std::string> chosen;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (stages[i] == stage) chosen.push_back(names[i]);
  }
  return chosen;
}

}  // namespace

Problem read_problem(const Arguments& arguments) {
  const stochastic::SmpsFiles files = find_problem_files(arguments.inputs);
  stochastic::SmpsOptions options = arguments.smps;
  options.warn = warning_printer(arguments.quiet);
  refuse(arguments.control_flags, arguments.inputs.front(), kNeedsControl);
  if (files.time.empty()) {
    refuse(arguments.smps_flags, files.core, kNeedsSmps);
    refuse(arguments.decomposition_flags, files.core, kNeedsSmps);
    if (!arguments.certificate_file.empty())
      throw Error(files.core +
                  ": --certificate does not apply to an MPS file, whose result holds its proof");
    const auto read = unpacked_extension_of(files.core) == ".lp" ? lp::read_lp : lp::read_qps;
    lp::QuadraticModel model = read(files.core, options.warn);
    apply_flags(arguments, model.linear);
    return model;
  }
  refuse(arguments.mps_flags, arguments.inputs.front(), kNeedsMps);
  stochastic::Program program = stochastic::read_smps(files, options);
  apply_flags(arguments, program.core);
  return program;
}

const lp::Model& core_of(const Problem& problem) {
  const auto* program = std::get_if<stochastic::Program>(&problem);
  return program != nullptr ? program->core : std::get<lp::QuadraticModel>(problem).linear;
}

std::vector<std::string> columns_in_stage(const stochastic::Program& program, int stage) {
  return names_in_stage(stage, program.column_stages, program.core.column_names);
}

std::vector<std::string> rows_in_stage(const stochastic::Program& program, int stage) {
  return names_in_stage(stage, program.row_stages, program.core.row_names);
}

}  // namespace lshaped::cli
