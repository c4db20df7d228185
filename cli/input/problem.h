#pragma once

#include <string>
#include <vector>

#include "cli/flags/arguments.h"

namespace lshaped::cli {

// Throws an Error if a flag needs another kind of input.
driver::Reading reading_of(const Arguments& arguments, const driver::Files& files);
inline driver::Problem read_problem(const Arguments& arguments, const driver::Files& files) {
  return driver::read(files, reading_of(arguments, files));
}
inline driver::Problem read_problem(const Arguments& arguments) {
  return read_problem(arguments, driver::find_files(arguments.inputs));
}
// The same, with a policy graph as its tree.
driver::Problem read_without_graph(const Arguments& arguments, const driver::Files& files);

std::vector<std::string> columns_in_stage(const stochastic::Program& program, int stage);
std::vector<std::string> rows_in_stage(const stochastic::Program& program, int stage);

}  // namespace lshaped::cli
