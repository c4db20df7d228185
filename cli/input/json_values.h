#pragma once

#include <vector>

#include "cli/input/text_file.h"
#include "cli/input/value_file.h"

namespace lshaped::cli {

// Reads the "solution" of a result, or an object of names and numbers.
std::vector<Assignment> read_json_values(const TextFile& file);

}  // namespace lshaped::cli
