#include <bit>

#include "decomposition/src/trial_rule.h"

namespace lshaped::decomposition {
namespace {

constexpr double kFirstRadius = 0.1;  // Of the first point's largest component.
constexpr double kLeastFirstRadius = 1e-4;
constexpr double kLeastPromise = 1e-3;  // Of the gap that ends the run.
constexpr double kWidening = 4;
constexpr int kMostWidenings = 6;  // In one proposal, before the box is dropped.

// The ℓ∞ trust region of Linderoth and Wright (2003). The box is no part of any proof: a lower
// bound comes only from a solve in which it does not bind.
class TrustRegion final : public TrialRule {
 public:
  TrustRegion(Master& master, std::vector<int> linking, double radius)
      : TrialRule(master), linking_(std::move(linking)), radius_(radius) {
    for (const int j : linking_)
      own_.emplace_back(master.simplex().lower(j), master.simplex().upper(j));
  }

  Trial propose(Bounds& bounds, const Deadline& deadline) override {
    if (center_.empty()) return TrialRule::propose(bounds, deadline);
    // Now and then look outside, for a lower bound or for the ray that a growing box is chasing.
    ++proposals_;
    if (expansions_ >= 8 || (proposals_ >= 32 && std::has_single_bit(proposals_))) {
      Trial outside = solve_within(kInfinity, bounds, deadline.remaining());
      if (outside.status != Status::kOptimal) return outside;
      expansions_ = 0;
    }
    for (int widenings = 0;; ++widenings, radius_ *= kWidening) {
      const bool boxed = widenings < kMostWidenings;
      Trial trial = solve_within(boxed ? radius_ : kInfinity, bounds, deadline.remaining());
      if (trial.status == Status::kInfeasible && boxed) continue;
      if (trial.status != Status::kOptimal) return trial;
      predicted_ = master_.is_complete() ? master_.simplex().objective() : -kInfinity;
      const double promise = bounds.upper - predicted_;
      if (bounds.upper < kInfinity && promise <= bounds.tolerance() && !bounds.are_closed() &&
          boxed) {
        // The end may be here. If it is not, a wider box would bring wild steps across a flat
        // valley, so small gains nearby come first.
        Trial outside = solve_within(kInfinity, bounds, deadline.remaining());
        if (outside.status != Status::kOptimal || bounds.are_closed()) return outside;
        if (promise <= kLeastPromise * bounds.tolerance()) continue;
        solve_within(radius_, bounds, deadline.remaining());  // Cuts age by the box's basis.
      }
      master_.age_cuts();
      if (bounds.upper < kInfinity && predicted_ > -kInfinity) {
        trial.target = bounds.upper - 0.1 * (bounds.upper - predicted_);
      }
      return trial;
    }
  }

  void observe(const Bounds& bounds, const Trial& trial, double objective) override {
    if (center_.empty()) {
      center_ = trial.point;
      double size = 1;
      for (const int j : linking_) size = std::max(size, std::abs(center_[j]));
      radius_ = radius_ > 0 ? std::max(radius_, kLeastFirstRadius * size) : kFirstRadius * size;
      return;
    }
    if (objective == kInfinity) return;
    const double promised = bounds.upper - predicted_;
    const double shortfall = (objective - bounds.upper) / promised;  // −1 if the promise was kept.
    if (objective < bounds.upper) {
      if (shortfall <= -0.5 && distance(trial.point) >= 0.99 * radius_) {
        radius_ *= 2;
        ++expansions_;
      }
      center_ = trial.point;
      setbacks_ = 0;
    } else if (++setbacks_; shortfall > 3 || (shortfall > 1 && setbacks_ >= 3)) {
      radius_ = std::min(radius_, distance(trial.point)) / std::min(shortfall, 4.0);
      radius_ = std::max(radius_, 1e-9);
      setbacks_ = 0;
    }
  }

  void conclude(Bounds& bounds) override {
    if (!center_.empty())
      solve_within(kInfinity, bounds, {.iteration_limit = 1000 + master_.groups()});
  }

  [[nodiscard]] double radius() const override { return radius_; }

 private:
  Trial solve_within(double radius, Bounds& bounds, const Limits& limits) {
    lp::Simplex& simplex = master_.simplex();
    for (std::size_t k = 0; k < linking_.size(); ++k) {
      const auto [lower, upper] = own_[k];
      const double middle = std::max(lower, std::min(center_[linking_[k]], upper));
      simplex.set_column_bounds(linking_[k], std::max(lower, middle - radius),
                                std::min(upper, middle + radius));
    }
    Trial trial = solve(master_, limits);
    if (trial.status == Status::kOptimal && master_.is_complete() && !box_binds()) {
      bounds.lower = std::max(bounds.lower, simplex.objective());
    }
    return trial;
  }

  [[nodiscard]] bool box_binds() const {
    const lp::Simplex& simplex = master_.simplex();
    for (std::size_t k = 0; k < linking_.size(); ++k) {
      const int j = linking_[k];
      const double rate = simplex.reduced_cost(j);
      if (rate > 0 && simplex.lower(j) > own_[k].first) return true;
      if (rate < 0 && simplex.upper(j) < own_[k].second) return true;
    }
    return false;
  }

  [[nodiscard]] double distance(std::span<const double> point) const {
    double largest = 0;
    for (const int j : linking_) largest = std::max(largest, std::abs(point[j] - center_[j]));
    return largest;
  }

  std::vector<int> linking_;
  std::vector<std::pair<double, double>> own_;  // The linking columns' own bounds.
  std::vector<double> center_;
  double radius_;
  double predicted_ = -kInfinity;
  int setbacks_ = 0;
  int expansions_ = 0;
  unsigned proposals_ = 0;
};

}  // namespace

std::unique_ptr<TrialRule> make_trust_region(Master& master, std::vector<int> linking,
                                             double radius) {
  return std::make_unique<TrustRegion>(master, std::move(linking), radius);
}

}  // namespace lshaped::decomposition
