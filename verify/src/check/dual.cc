#include "verify/src/check/primal_dual.h"

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <vector>

#include "verify/src/check/facts.h"

namespace lshaped::verify {
namespace {

// How far a reduced cost that nearly cancels is followed, in multiples of max(1, |centre|): from a
// feasible point, and from the point of the bounds that is nearest to zero. The latter also
// grows with the limits that the proof uses.
constexpr double kReach = 1e3;
constexpr double kFarkasReach = 1e6;
// A multiplier this far below the largest may be noise, and a limit this large would magnify it.
constexpr double kNoise = 1e-9;
constexpr double kHugeLimit = 1e9;
// In a Farkas proof, multipliers may fade along a chain of rows. What is left at its end counts as
// cancelled if it is this share of that noise.
constexpr double kFaint = 1e-9;
constexpr int kMostSweeps = 50;
// Reading a decimal number moves it by less than this share.
constexpr double kReading = 1e-15;

class Lagrangian {
 public:
  Lagrangian(const lp::Model& model, const Sums& costs, std::span<const double> centre,
             double tolerance, Vector& y)
      : model_(model), costs_(costs), centre_(centre), tolerance_(tolerance), y_(y) {
    for (const double one : y) noise_ = std::max(noise_, kNoise * std::abs(one));
    for (int i = 0; i < model.rows(); ++i) {
      const double limit = limit_of(i);
      const bool is_magnified = (y[i] > 0 ? -limit : limit) >= kHugeLimit;
      if (std::isinf(limit) || (is_magnified && std::abs(y[i]) <= noise_)) y[i] = 0;
      if (y[i] != 0) blind_reach_ = std::max(blind_reach_, kFarkasReach * std::abs(limit));
    }
  }

  // Its least value, or nothing if that is −∞.
  std::optional<Sum> least() {
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      Sum sum;
      bool has_changed = false;
      open_column_ = -1;
      // Noise runs along chains of columns, in either direction.
      for (int k = 0, n = model_.columns(); k < n; ++k) {
        const int j = sweep % 2 == 0 ? k : n - 1 - k;
        if (const Wide term = least_term(j); std::isfinite(term)) {
          sum.add(term);
        } else if (drop_noise(j)) {
          has_changed = true;
        } else {
          open_column_ = j;
        }
      }
      if (has_changed) continue;
      if (open_column_ >= 0) return std::nullopt;
      for (int i = 0; i < model_.rows(); ++i) {
        if (y_[i] != 0) sum.add(Wide{y_[i]} * limit_of(i));
      }
      return sum;
    }
    return std::nullopt;
  }

  // A column along which it falls without end, or −1 if the noise would not settle.
  [[nodiscard]] int open_column() const { return open_column_; }

  [[nodiscard]] Sum reduced_cost(int j) const {
    Sum sum = costs_[j];
    add_dot(model_.matrix.column(j), y_, -1, sum);
    return sum;
  }

 private:
  [[nodiscard]] double limit_of(int i) const {
    return y_[i] > 0 ? model_.row_lower[i] : model_.row_upper[i];
  }

  [[nodiscard]] Wide least_term(int j) const {
    const Sum reduced = reduced_cost(j);
    const double lower = model_.column_lower[j];
    const double upper = model_.column_upper[j];
    const Wide centre = std::max(lower, std::min(upper, centre_.empty() ? 0 : centre_[j]));
    const Wide reach = centre_.empty()
                           ? std::max<Wide>(blind_reach_, kFarkasReach * std::abs(centre))
                           : kReach * std::max<Wide>(1, std::abs(centre));
    const auto at = [&](Wide slope) -> Wide {
      if (slope == 0) return 0;
      const Wide bound = slope > 0 ? lower : upper;
      const double share = std::isinf(bound) ? tolerance_ : kReducedCostRounding;
      const bool is_faint =
          centre_.empty() && std::isinf(bound) && std::abs(slope) <= kFaint * noise_;
      const bool cancels = is_faint || std::abs(slope) <= share * reduced.magnitude;
      return slope * (cancels ? std::clamp(bound, centre - reach, centre + reach) : bound);
    };
    return std::min(at(reduced.least()), at(reduced.most()));
  }

  bool drop_noise(int j) {
    const Wide reduced = reduced_cost(j).value;
    bool has_dropped = false;
    for (const auto [i, value] : model_.matrix.column(j)) {
      if (!(std::abs(y_[i]) <= noise_ && reduced * value * y_[i] < 0)) continue;
      y_[i] = 0;
      has_dropped = true;
    }
    return has_dropped;
  }

  const lp::Model& model_;
  const Sums& costs_;
  std::span<const double> centre_;
  double tolerance_;
  Vector& y_;
  double noise_ = 0;
  double blind_reach_ = kFarkasReach;
  int open_column_ = -1;
};

// The constraints of the dual LP. A ray of the model is a Farkas proof for them.
lp::Model dual_constraints(const lp::Model& model, double weight) {
  lp::Model dual{.matrix = model.matrix.transposed()};
  for (int j = 0; j < model.columns(); ++j) {
    const double gain = -weight * model.cost[j];
    dual.row_lower.push_back(model.column_upper[j] == kInfinity ? gain : -kInfinity);
    dual.row_upper.push_back(model.column_lower[j] == -kInfinity ? gain : kInfinity);
  }
  for (int i = 0; i < model.rows(); ++i) {
    dual.column_lower.push_back(model.row_lower[i] == -kInfinity ? 0 : -kInfinity);
    dual.column_upper.push_back(model.row_upper[i] == kInfinity ? 0 : kInfinity);
  }
  return dual;
}

bool is_surely_positive(const Sum& sum) { return sum.least() > kReading * sum.magnitude; }

// Whether each diagonal entry, with the sign and times `growth`, outweighs the rest of its column
// once the rows are weighted. By Gershgorin's theorem no eigenvalue then has the other sign.
bool is_dominant(const lp::SparseMatrix& hessian, int sign, double growth, const Vector& weights) {
  for (int j = 0; j < hessian.columns(); ++j) {
    Sum margin;
    for (const auto [i, value] : hessian.column(j))
      margin.add(Wide{weights[i]} * (i == j ? sign * growth * value : -std::abs(value)));
    if (!(margin.least() >= 0)) return false;
  }
  return true;
}

// The weights that scale the diagonal to ones.
Vector unit_weights(const lp::SparseMatrix& hessian) {
  Vector weights(hessian.columns(), 1.0);
  for (int j = 0; j < hessian.columns(); ++j) {
    for (const auto [i, value] : hessian.column(j)) {
      if (i == j && value != 0) weights[j] = 1 / std::sqrt(std::abs(value));
    }
  }
  return weights;
}

}  // namespace

Sum dual_bound(const lp::Model& model, const Sums& costs, std::span<const double> centre,
               double tolerance, Vector& y) {
  require_size("multipliers", y.size(), model.rows());
  if (!std::ranges::all_of(y, [](double one) { return std::isfinite(one); }))
    throw Rejection("a multiplier overflows");
  Lagrangian lagrangian(model, costs, centre, tolerance, y);
  if (const std::optional<Sum> least = lagrangian.least()) return *least;
  const int j = lagrangian.open_column();
  if (j < 0) throw Rejection("the multipliers prove no bound");
  throw Rejection("column " + model.column_name(j) + " has the reduced cost " +
                  shown(lagrangian.reduced_cost(j).value) +
                  " and no bound on the side that it favours");
}

Sum descent(const lp::Model& model, double weight, const Sums& drift, double tolerance,
            Vector& ray) {
  require_size("components of the ray", ray.size(), model.columns());
  const lp::Model dual = dual_constraints(model, weight);
  Sums costs(model.rows());
  for (std::size_t i = 0; i < drift.size(); ++i) costs[i].add(drift[i], -1);
  Lagrangian lagrangian(dual, costs, {}, tolerance, ray);
  if (const std::optional<Sum> least = lagrangian.least()) return *least;
  const int i = lagrangian.open_column();
  throw Rejection("the ray is blocked by " + (i < 0 ? "a row" : "row " + model.row_name(i)));
}

void require_contradiction(const Sum& dual_bound) {
  if (is_surely_positive(dual_bound)) return;
  throw Rejection("the multipliers prove no infeasibility: their margin is " +
                  shown(dual_bound.least()));
}

void require_descent(const Sum& descent) {
  if (is_surely_positive(descent)) return;
  throw Rejection("within the columns' bounds, the objective does not improve along the ray");
}

// A semidefinite matrix becomes definite if its diagonal grows a little, and its empty columns get
// a 1. Any other column without a positive diagonal then stops Cholesky's method.
bool is_convex(const lp::SparseMatrix& hessian, int sign) {
  constexpr double kGrowth = 1 + 1e-10;
  if (is_dominant(hessian, sign, kGrowth, Vector(hessian.columns(), 1.0)) ||
      is_dominant(hessian, sign, kGrowth, unit_weights(hessian)))
    return true;
  std::vector<Eigen::Triplet<double>> entries;
  for (int j = 0; j < hessian.columns(); ++j) {
    const std::size_t before = entries.size();
    for (const auto [i, value] : hessian.column(j)) {
      if (value != 0) entries.emplace_back(i, j, sign * value * (i == j ? kGrowth : 1));
    }
    if (entries.size() == before) entries.emplace_back(j, j, 1);
  }
  Eigen::SparseMatrix<double> grown(hessian.columns(), hessian.columns());
  grown.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(grown);
  return factors.info() == Eigen::Success && (factors.vectorD().array() > 0).all();
}

}  // namespace lshaped::verify
