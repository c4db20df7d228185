#pragma once

#include "lshaped/lp/internal/mps_file.h"

namespace lshaped::lp {

// Whether the file starts with a comment or a sense of the LP format, as no MPS file does.
bool starts_as_lp(const text::File& file);

// Replaces the model, and describes it as an MPS file with the objective as its first row would.
MpsFile parse_lp_core(const text::File& file, Model& model, const WarningHandler& warn);

}  // namespace lshaped::lp
