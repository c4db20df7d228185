#pragma once

#include <cmath>

namespace lshaped::lp {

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

}  // namespace lshaped::lp
