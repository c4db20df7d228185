#pragma once

#include <span>

// Loops over dense arrays, in vector instructions. They round as scalar code does, and break ties
// towards the first, so every processor gives the same answer.
namespace lshaped::dense {

inline constexpr int kBlock = 8;  // Each length here is a multiple of this.

inline int padded(int length) { return (length + kBlock - 1) / kBlock * kBlock; }

struct Extreme {
  double value = 0;
  int index = -1;  // If there is none.
};

// Of affine functions, which are stored kBlock at a time: their constants, and then their slopes
// for each element of x.
Extreme find_highest(std::span<const double> blocks, std::span<const double> x);

// The dual ratio test. Where a variable moves in a direction of ±1 or 0, and that times `sign`
// times its entry of the row is above `least_pivot`, its ratio is its reduced cost, plus `tie`,
// over that entry, in magnitudes. The other ratios are infinite.
struct RatioInputs {
  const double* row = nullptr;
  const double* reduced_costs = nullptr;
  const double* directions = nullptr;
  double sign = 1;
  double least_pivot = 0;
  double tie = 0;
};
void compute_ratios(const RatioInputs& inputs, std::span<double> ratios);
Extreme find_least(std::span<const double> values);  // That is finite.

double dot(const double* one, std::span<const double> other);
// target ← target − factor · source
void subtract_multiple(double factor, const double* source, std::span<double> target);
// The same for each row of a matrix, with a factor for each. Rows are as long as the source.
void subtract_multiples(std::span<const double> factors, std::span<const double> source,
                        double* matrix, int stride);

}  // namespace lshaped::dense
