#pragma once

#include <span>

#include "lshaped/base/internal/vectors.h"

// Products with a dense matrix that is stored by rows, `stride` apart. As in vectors.h, a row's
// length is a multiple of kBlock, and every processor gives the same answer.
namespace lshaped::dense {

// result ← Σ factor · row, with a factor for each row. Returns how many were not zero.
int combine_rows(std::span<const double> factors, const double* matrix, int stride,
                 std::span<double> result);
// result ← the sum of the squares in each column, over so many rows.
void sum_squares(int rows, const double* matrix, int stride, std::span<double> result);
// result ← matrix · x. Rows are as long as x, and follow each other.
void multiply(const double* matrix, std::span<const double> x, std::span<double> result);
double squared_distance(const double* one, std::span<const double> other);

}  // namespace lshaped::dense
