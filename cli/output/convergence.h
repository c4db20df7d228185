#pragma once

#include <span>
#include <string>

#include "cli/output/svg.h"
#include "lshaped/decomposition/options.h"

namespace lshaped::cli {

// The bounds, and the gap between them, against the iteration.
Figure convergence_figure(std::string title, std::span<const decomposition::Progress> history);

}  // namespace lshaped::cli
