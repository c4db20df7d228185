#pragma once

#include <string>
#include <variant>
#include <vector>

#include "cli/arguments.h"
#include "lshaped/lp/quadratic.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::cli {

using Problem = std::variant<lp::QuadraticModel, stochastic::Program>;

// Reads the inputs, and applies --maximize and --relax. Throws an Error if a flag needs another
// kind of input.
Problem read_problem(const Arguments& arguments);

// The linear part of an MPS file, or the core of a stochastic program.
const lp::Model& core_of(const Problem& problem);

std::vector<std::string> columns_in_stage(const stochastic::Program& program, int stage);
std::vector<std::string> rows_in_stage(const stochastic::Program& program, int stage);

}  // namespace lshaped::cli
