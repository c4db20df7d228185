#pragma once

#include <string>

#include "lshaped/lp/error.h"
#include "lshaped/lp/quadratic.h"

namespace lshaped::lp {

// Reads the CPLEX LP format, plain or gzipped. Columns are in the order of their first mention.
// Throws an Error, "file:line: what is wrong".
QuadraticModel read_lp(const std::string& path, const WarningHandler& warn = {});

}  // namespace lshaped::lp
