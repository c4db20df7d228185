#pragma once

#include <string>
#include <vector>

#include "lp/src/text/path.h"
#include "stochastic/src/smps/find_files.h"

namespace lshaped::cli {

using stochastic::find_problem_files;
using text::extension_of;
using text::unpacked_extension_of;

inline bool names_control_problem(const std::vector<std::string>& inputs) {
  return inputs.size() == 1 && unpacked_extension_of(inputs[0]) == ".json";
}

}  // namespace lshaped::cli
