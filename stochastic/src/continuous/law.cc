#include "stochastic/src/continuous/law.h"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

namespace lshaped::stochastic {
namespace {

namespace math = boost::math;
using enum Law::Kind;

// The width of long double depends on the platform, so it is not used.
constexpr math::policies::policy<math::policies::promote_double<false>,
                                 math::policies::overflow_error<math::policies::ignore_error>>
    kPolicy;
// Far more than any sample can resolve, and far fewer than mathematical libraries agree on.
constexpr int kQuantileBits = 32;

double rounded(double value) {
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::ldexp(std::round(std::ldexp(fraction, kQuantileBits)), exponent - kQuantileBits);
}

double normal_quantile(double p) {
  return rounded(-std::numbers::sqrt2 * math::erfc_inv(2 * p, kPolicy));
}

double normal_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

double normal_density(double z) {
  return std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

}  // namespace

const char* fault_of(const Law& law) {
  const auto [kind, a, b] = law;
  if (!std::isfinite(a) || !std::isfinite(b)) return "has a parameter that is not finite";
  if (kind == kUniform && a > b) return "has a lower end above its upper end";
  if ((kind == kNormal || kind == kLognormal) && b < 0) return "has a negative variance";
  if ((kind == kGamma || kind == kBeta) && (a <= 0 || b <= 0))
    return "has a parameter that is not positive";
  return std::isfinite(mean_of(law)) ? nullptr : "has a mean that overflows";
}

double mean_of(const Law& law) {
  const auto [kind, a, b] = law;
  if (kind == kUniform) return (a + b) / 2;
  if (kind == kGamma) return a * b;
  if (kind == kBeta) return a / (a + b);
  return kind == kNormal ? a : std::exp(a + b / 2);
}

Extent support_of(const Law& law) {
  const auto [kind, a, b] = law;
  if (kind == kUniform) return {a, b};
  if (kind == kBeta) return {0, 1};
  if (b == 0) return {mean_of(law), mean_of(law)};
  return {kind == kNormal ? -kInfinity : 0, kInfinity};
}

Tail tail_of(const Law& law, double threshold) {
  const auto [kind, a, b] = law;
  const double t = threshold;
  const double mean = mean_of(law);
  const Extent support = support_of(law);
  if (t >= support.greatest) return {0, 0};
  if (t <= support.least) return {1, mean - t};

  if (kind == kUniform) return {(b - t) / (b - a), (b - t) * (b - t) / (2 * (b - a))};
  if (kind == kNormal) {
    const double z = (t - a) / std::sqrt(b);
    return {normal_tail(z), std::sqrt(b) * (normal_density(z) - z * normal_tail(z))};
  }
  // For the others, x times the density is the mean times another density of the same family.
  const auto tail = [&](double probability, double share_of_mean) {
    return Tail{probability, mean * share_of_mean - t * probability};
  };
  if (kind == kGamma)
    return tail(math::gamma_q(b, t / a, kPolicy), math::gamma_q(b + 1, t / a, kPolicy));
  if (kind == kBeta)
    return tail(math::ibetac(a, b, t, kPolicy), math::ibetac(a + 1, b, t, kPolicy));
  const double z = (std::log(t) - a) / std::sqrt(b);
  return tail(normal_tail(z), normal_tail(z - std::sqrt(b)));
}

double quantile_of(const Law& law, double p) {
  const auto [kind, a, b] = law;
  if (kind == kUniform) return a + p * (b - a);
  if (kind == kGamma) return a * rounded(math::gamma_p_inv(b, p, kPolicy));
  if (kind == kBeta) return rounded(math::ibeta_inv(a, b, p, kPolicy));
  const double normal = a + std::sqrt(b) * normal_quantile(p);
  return kind == kNormal ? normal : rounded(std::exp(normal));
}

}  // namespace lshaped::stochastic
