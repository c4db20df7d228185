#pragma once

#include <span>
#include <vector>

#include "lshaped/base/internal/arithmetic.h"
#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

// A unit for each variable of [A −I], a power of two, in which the entries of A are near 1:
// a few passes of geometric means, and then each column's largest entry is brought to 1.
std::vector<double> equilibrating_units(const SparseMatrix& matrix);

// The median magnitude of the finite nonzeros; 1 if there are none.
double typical_magnitude(std::vector<double> values);
// Up to this magnitude a bound most likely stands for zero, and says nothing of a variable's size.
// It is less where all the bounds are tiny.
double noise_level(std::initializer_list<std::span<const double>> bounds);
// The typical magnitude of both lists, without their noise.
double typical_bound(std::span<const double> lower, std::span<const double> upper);

}  // namespace lshaped::lp
