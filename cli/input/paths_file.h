#pragma once

#include <string>
#include <vector>

#include "lshaped/stochastic/policy_graph.h"

namespace lshaped::cli {

struct GivenPaths {
  std::vector<stochastic::PolicyGraph::Path> paths;
  std::vector<std::string> labels;  // One for each, or none.
};

// CSV with the columns `path` and perhaps `node`, and then either one for each random variable, or
// `name` and `value`. There is at least one path. Throws an Error that names the line.
GivenPaths read_paths(const std::string& file, const stochastic::PolicyGraph& graph,
                      const WarningHandler& warn);

}  // namespace lshaped::cli
