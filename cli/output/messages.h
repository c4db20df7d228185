#pragma once

#include <string_view>

#include "lshaped/lp/error.h"

namespace lshaped::cli {

// Writes one line to standard error, without control characters.
void print_message(std::string_view message);

// Never empty: it prints each warning, or nothing if `quiet`.
WarningHandler warning_printer(bool quiet);

}  // namespace lshaped::cli
