#include "cli/input/problem.h"

#include "cli/input/paths.h"
#include "cli/output/messages.h"
#include "lshaped/lp/mps.h"

namespace lshaped::cli {
namespace {

void apply_flags(const Arguments& arguments, lp::Model& model) {
  if (arguments.maximize) model.sense = lp::Sense::kMaximize;
  if (arguments.relax) model.integer_columns.clear();
}

}  // namespace

Problem read_problem(const Arguments& arguments) {
  const stochastic::SmpsFiles files = find_problem_files(arguments.inputs);
  stochastic::SmpsOptions options = arguments.smps;
  options.warn = warning_printer(arguments.quiet);
  if (files.time.empty()) {
    lp::Model model = lp::read_mps(files.core, options.warn);
    apply_flags(arguments, model);
    return model;
  }
  stochastic::Program program = stochastic::read_smps(files, options);
  apply_flags(arguments, program.core);
  return program;
}

const lp::Model& core_of(const Problem& problem) {
  const auto* program = std::get_if<stochastic::Program>(&problem);
  return program != nullptr ? program->core : std::get<lp::Model>(problem);
}

}  // namespace lshaped::cli
