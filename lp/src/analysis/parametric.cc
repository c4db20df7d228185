#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "lshaped/base/internal/deadline.h"
#include "lshaped/lp/analysis.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/requirements.h"
#include "lshaped/lp/internal/variables.h"

namespace lshaped::lp {
namespace {

constexpr double kContact = 1e-9;    // A variable this close to a bound, relatively, is on it.
constexpr double kSameSlope = 1e-9;  // Slopes this close, relatively, belong to one piece.
constexpr double kNoSlope = std::numeric_limits<double>::quiet_NaN();

// Follows an optimal solution as the rows' limits move. Its velocity solves the *tangent* LP, which
// keeps only the bounds in contact, each at its own speed. The optimal basis is dual feasible for
// that LP, so a breakpoint costs a few dual pivots, and the simplex method deals with degeneracy.
class Walk {
 public:
  Walk(Simplex& simplex, std::span<const double> direction)
      : simplex_(simplex), values_(all_values(simplex)), speeds_(simplex.columns(), 0.0) {
    if (largest_magnitude(direction) > 0) unit_ = largest_magnitude(direction);
    speeds_.insert(speeds_.end(), direction.begin(), direction.end());
    for (int j = 0; j < std::ssize(values_); ++j) {
      bounds_.push_back({simplex.lower(j), simplex.upper(j)});
    }
    contacts_.resize(values_.size());
  }

  [[nodiscard]] double t() const { return t_; }
  [[nodiscard]] std::span<const double> values() const { return values_; }
  [[nodiscard]] std::span<const double> velocities() const { return velocities_; }

  Status find_velocities() {
    for (int j = 0; j < std::ssize(values_); ++j) {
      const double near = kContact * std::max(1.0, std::abs(values_[j]));
      contacts_[j] = {room(j).lower >= -near, room(j).upper <= near};
      const double speed = speeds_[j] / unit_;  // Of the size that the tolerances are meant for.
      set_bounds(simplex_, j, contacts_[j].lower ? speed : -kInfinity,
                 contacts_[j].upper ? speed : kInfinity);
    }
    const Status status = simplex_.solve();
    velocities_ = all_values(simplex_);
    for (double& velocity : velocities_) velocity *= unit_;
    return status == Status::kUnbounded ? Status::kNumericalFailure : status;
  }

  // Moves to the next contact or to `end`. Returns false, and stays, if neither ever comes.
  bool advance(double end) {
    const double noise = std::max(noise_level(velocities_), noise_level(speeds_));
    double step = kInfinity;
    for (int j = 0; j < std::ssize(values_); ++j) {
      const double rate = velocities_[j] - speeds_[j];
      if (rate < -noise && !contacts_[j].lower) step = std::min(step, room(j).lower / rate);
      if (rate > noise && !contacts_[j].upper) step = std::min(step, room(j).upper / rate);
    }
    const bool arrives = t_ + step >= end * (1 - kContact);
    if (arrives) step = end - t_;
    if (step == kInfinity) return false;
    for (int j = 0; j < std::ssize(values_); ++j) {
      values_[j] += step * velocities_[j];
      bounds_[j].lower += step * speeds_[j];
      bounds_[j].upper += step * speeds_[j];
    }
    t_ = arrives ? end : t_ + step;
    return true;
  }

 private:
  struct Contact {
    bool lower = false;
    bool upper = false;
  };

  [[nodiscard]] Interval room(int j) const {
    return {bounds_[j].lower - values_[j], bounds_[j].upper - values_[j]};
  }

  Simplex& simplex_;
  double t_ = 0;
  double unit_ = 1;

  // By variable.
  std::vector<double> values_;
  std::vector<double> velocities_;
  std::vector<double> speeds_;  // Of the bounds.
  std::vector<Interval> bounds_;
  std::vector<Contact> contacts_;
};

}  // namespace

ParametricPath parametric_rhs(const Model& model, std::span<const double> direction, double end,
                              const Options& options) {
  const Deadline deadline(options.limits);
  Simplex simplex(model, options);
  require_size("the direction", direction.size(), model.rows());
  for (int i = 0; i < model.rows(); ++i) require_finite("the direction of row", i, direction[i]);
  if (!(end >= 0)) throw Error("the end of a parametric path must be zero or more");

  ParametricPath path{.status = simplex.solve()};
  if (path.status != Status::kOptimal) return path;
  Walk walk(simplex, direction);
  const auto cost_of = [&](std::span<const double> x) {
    return std::inner_product(model.cost.begin(), model.cost.end(), x.begin(), 0.0);
  };
  const auto add_point = [&](double slope) {
    const std::span<const double> x = walk.values().first(model.columns());
    path.points.push_back({walk.t(), model.constant + cost_of(x), slope, {x.begin(), x.end()}});
  };

  const double noise = noise_level(model.cost) * largest_magnitude(direction);
  while (walk.t() < end) {
    path.status = deadline.has_passed() ? Status::kLimit : walk.find_velocities();
    if (path.status != Status::kOptimal) break;
    const double slope = cost_of(walk.velocities());
    if (path.points.empty() ||
        std::abs(slope - path.points.back().slope) > kSameSlope * std::abs(slope) + noise) {
      add_point(slope);
    }
    if (!walk.advance(end)) return path;
  }
  add_point(kNoSlope);
  return path;
}

}  // namespace lshaped::lp
