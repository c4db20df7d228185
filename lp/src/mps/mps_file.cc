#include "lshaped/lp/internal/mps_file.h"

#include <cmath>

namespace lshaped::lp {

std::pair<double, double> MpsRow::limits() const {
  const double width = range ? std::abs(*range) : (kind == Kind::kEqual ? 0 : kInfinity);
  const bool rhs_is_upper = kind == Kind::kLess || (kind == Kind::kEqual && range.value_or(0) < 0);
  if (rhs_is_upper) return {width == kInfinity ? -kInfinity : rhs - width, rhs};
  return {rhs, width == kInfinity ? kInfinity : rhs + width};
}

}  // namespace lshaped::lp
