#pragma once

#include <string>
#include <variant>
#include <vector>

#include "lshaped/control/problem.h"
#include "lshaped/lp/quadratic.h"
#include "lshaped/stochastic/policy_graph.h"
#include "lshaped/stochastic/smps.h"

namespace lshaped::driver {

using Problem = std::variant<lp::QuadraticModel, stochastic::Program, control::Problem,
                             stochastic::PolicyGraph>;

// The files that a user means by some names. All but SMPS have only a core.
struct Files : stochastic::SmpsFiles {
  enum class Format : std::uint8_t { kModel, kSmps, kControl, kGraph };
  Format format = Format::kModel;
};

Files find_files(const std::vector<std::string>& inputs);

struct Reading {
  bool maximize = false;
  bool relax = false;
  stochastic::SmpsOptions smps;  // Its handler hears the warnings of any format.
};

Problem read(const Files& files, const Reading& reading);

}  // namespace lshaped::driver
