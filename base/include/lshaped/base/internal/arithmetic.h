#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace lshaped {

// The power of two nearest to a positive number.
inline double nearest_power_of_two(double x) {
  constexpr std::uint64_t kExponent = std::uint64_t{0x7ff} << 52;
  const double raised = std::clamp(x, 0x1p-100, 0x1p100) * std::numbers::sqrt2;
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(raised) & kExponent);
}

// A sum of products that also keeps its rounding errors (Ogita, Rump and Oishi 2005).
class PreciseSum {
 public:
  void add(double a, double b) {
    const double product = a * b;
    const double sum = high_ + product;
    const double part = sum - high_;
    low_ += std::fma(a, b, -product) + ((high_ - (sum - part)) + (product - part));
    high_ = sum;
  }
  [[nodiscard]] double value() const { return high_ + low_; }

 private:
  double high_ = 0;
  double low_ = 0;
};

}  // namespace lshaped
