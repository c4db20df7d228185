#pragma once

#include <string>
#include <vector>

#include "lshaped/stochastic/smps.h"

namespace lshaped::cli {

// In lower case, with its dot.
std::string extension_of(const std::string& path);

// The same, but of what a ".gz" file holds.
std::string unpacked_extension_of(const std::string& path);

bool names_control_problem(const std::vector<std::string>& inputs);

// Finds the files of any other problem that the command line names. A plain LP has only a core.
// Throws an Error if one is missing, or if several could be meant.
stochastic::SmpsFiles find_problem_files(const std::vector<std::string>& inputs);

}  // namespace lshaped::cli
