#include "lp/src/far_bounds.h"

#include <vector>

#include "lp/src/kkt.h"

namespace lshaped::lp {

double nearest_beyond(const Model& model, double reach) {
  double nearest = kInfinity;
  const auto scan = [&](const std::vector<double>& bounds, double sign) {
    for (const double bound : bounds) {
      if (sign * bound >= reach) nearest = std::min(nearest, sign * bound);
    }
  };
  scan(model.column_lower, -1);
  scan(model.column_upper, 1);
  scan(model.row_lower, -1);
  scan(model.row_upper, 1);
  return nearest;
}

Model with_far_bounds_at(Model model, double reach, double place) {
  const auto move = [&](std::vector<double>& lower, std::vector<double>& upper) {
    for (std::size_t k = 0; k < lower.size(); ++k) {
      if (lower[k] >= upper[k]) continue;
      if (-lower[k] >= reach && lower[k] > -kInfinity && -place < upper[k]) lower[k] = -place;
      if (upper[k] >= reach && upper[k] < kInfinity && place > lower[k]) upper[k] = place;
    }
  };
  move(model.column_lower, model.column_upper);
  move(model.row_lower, model.row_upper);
  return model;
}

bool keeps_far_bounds(const Model& model, double reach, std::span<const double> x) {
  const auto keep = [reach](std::span<const double> values, const std::vector<double>& lower,
                            const std::vector<double>& upper) {
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (values[k] < std::min(lower[k], -reach) || values[k] > std::max(upper[k], reach))
        return false;
    }
    return true;
  };
  return std::ssize(x) == model.columns() && keep(x, model.column_lower, model.column_upper) &&
         keep(times(model.matrix, x), model.row_lower, model.row_upper);
}

}  // namespace lshaped::lp
