#include <cmath>
#include <string>
#include <utility>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/stochastic/sampling.h"

namespace lshaped::stochastic {

// The loadings are a Cholesky factor of the covariance. Plain loops round alike on every platform,
// and taking the largest remaining share of a variance first copes with a singular matrix.
ContinuousFactor multivariate_normal(std::vector<int> locations, std::vector<double> mean,
                                     std::span<const double> covariance) {
  const int n = static_cast<int>(locations.size());
  if (std::ssize(mean) != n || covariance.size() != mean.size() * mean.size()) {
    throw Error("a multivariate normal needs a mean and a row of covariances for each location");
  }
  std::vector<double> rest(covariance.begin(), covariance.end());
  const auto require_small = [&](int i, int j, double value, const char* fault) {
    const double scale = std::sqrt(covariance[i * n + i] * covariance[j * n + j]);
    if (std::abs(value) <= 2 * kRounding * scale) return;
    throw Error(std::string("the covariance is not ") + fault + ": see row " + std::to_string(i) +
                ", column " + std::to_string(j));
  };
  for (int i = 0; i < n; ++i) {
    require_small(i, i, 0 * rest[i * n + i], "positive semidefinite and finite");
    for (int j = 0; j < i; ++j) require_small(i, j, rest[i * n + j] - rest[j * n + i], "symmetric");
  }

  ContinuousFactor factor{.locations = std::move(locations), .constants = std::move(mean)};
  const auto share = [&](int i) {
    return covariance[i * n + i] > 0 ? rest[i * n + i] / covariance[i * n + i] : 0;
  };
  for (int k = 0; k < n; ++k) {
    int pivot = 0;
    for (int i = 1; i < n; ++i) pivot = share(i) > share(pivot) ? i : pivot;
    if (share(pivot) <= kRounding) break;
    const double root = std::sqrt(rest[pivot * n + pivot]);
    for (int i = 0; i < n; ++i) {
      if (rest[i * n + pivot] != 0)
        factor.loadings.entries.push_back({i, rest[i * n + pivot] / root});
    }
    factor.loadings.close_column();
    factor.laws.push_back({Law::Kind::kNormal, 0, 1});
    for (const auto [i, left] : factor.loadings.column(k)) {
      for (const auto [j, right] : factor.loadings.column(k)) rest[i * n + j] -= left * right;
    }
  }
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j) require_small(i, j, rest[i * n + j], "positive semidefinite");
  }
  return factor;
}

}  // namespace lshaped::stochastic
