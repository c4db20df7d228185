#include "lshaped/lp/internal/huge_bounds.h"

#include <algorithm>

#include "lshaped/lp/internal/kkt.h"

namespace lshaped::lp {

void Deferral::apply(double& lower, double& upper) const {
  if (lower >= upper) return;
  if (-lower >= reach && lower > -kInfinity && -place < upper) lower = -place;
  if (upper >= reach && upper < kInfinity && place > lower) upper = place;
}

Model Deferral::applied_to(Model model) const {
  for (int j = 0; j < model.columns(); ++j) apply(model.column_lower[j], model.column_upper[j]);
  for (int i = 0; i < model.rows(); ++i) apply(model.row_lower[i], model.row_upper[i]);
  return model;
}

bool Deferral::is_kept(double value, double lower, double upper) const {
  return value >= std::min(lower, -reach) && value <= std::max(upper, reach);
}

bool Deferral::is_kept(const Model& model, std::span<const double> x) const {
  const auto keep = [&](std::span<const double> values, const auto& lower, const auto& upper) {
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (!is_kept(values[k], lower[k], upper[k])) return false;
    }
    return true;
  };
  return std::ssize(x) == model.columns() && keep(x, model.column_lower, model.column_upper) &&
         keep(times(model.matrix, x), model.row_lower, model.row_upper);
}

void HugeBounds::add(double lower, double upper) {
  for (const double outwards : {-lower, upper}) {
    if (outwards >= least_ && outwards < kInfinity) magnitudes_.insert(outwards);
  }
}

void HugeBounds::add(const Model& model) {
  for (int j = 0; j < model.columns(); ++j) add(model.column_lower[j], model.column_upper[j]);
  for (int i = 0; i < model.rows(); ++i) add(model.row_lower[i], model.row_upper[i]);
}

std::vector<Deferral> HugeBounds::tiers() const {
  std::vector<Deferral> tiers;
  for (auto at = magnitudes_.begin(); at != magnitudes_.end();
       at = magnitudes_.lower_bound(kTier * *at))
    tiers.push_back({*at});
  tiers.emplace_back();
  return tiers;
}

}  // namespace lshaped::lp
