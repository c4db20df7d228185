#pragma once

#include <span>
#include <vector>

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

// The power of two nearest to a positive number.
double nearest_power_of_two(double x);

// A unit for each variable of [A −I], a power of two, in which the entries of A are near 1:
// a few passes of geometric means, and then each column's largest entry is brought to 1.
std::vector<double> equilibrating_units(const SparseMatrix& matrix);

// The median magnitude of the finite nonzeros of both lists; 1 if there are none.
double typical_magnitude(std::span<const double> first, std::span<const double> second = {});

}  // namespace lshaped::lp
