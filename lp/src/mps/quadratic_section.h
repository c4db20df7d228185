#pragma once

#include "lshaped/lp/internal/mps_file.h"

namespace lshaped::lp {

// Reads QUADOBJ or QMATRIX, from its header to the next, into a Hessian with both triangles.
SparseMatrix read_quadratic_section(text::Lines& lines, const MpsFile& file);

}  // namespace lshaped::lp
