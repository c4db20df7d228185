#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "lshaped/decomposition/options.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

enum class Method : std::uint8_t { kAuto, kExtensive, kLShaped };

// The name that the command line uses.
std::string_view to_string(Method method);

struct Options : decomposition::Options {
  Method method = Method::kAuto;
  // The number of optimality cuts per iteration, each for a group of scenarios. 0 chooses.
  int cuts = 0;
  // 0 means all cores. The result does not depend on it.
  int threads = 0;
};

struct Result : decomposition::Result {
  Method method = Method::kAuto;  // What really ran.
  std::string recourse;           // How recourse was evaluated; empty for the extensive form.
};

// Throws an Error if the program is invalid, has integer columns, is too large to solve exactly,
// or does not fit the method that was asked for.
Result solve(const Program& program, const Options& options = {});

}  // namespace lshaped::stochastic
