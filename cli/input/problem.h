#pragma once

#include <variant>

#include "cli/arguments.h"
#include "lshaped/lp/model.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::cli {

using Problem = std::variant<lp::Model, stochastic::Program>;

// Reads the inputs, and applies --maximize and --relax. Throws an Error if a flag needs another
// kind of input.
Problem read_problem(const Arguments& arguments);

// The LP itself, or the core of a stochastic program.
const lp::Model& core_of(const Problem& problem);

}  // namespace lshaped::cli
