#include "stochastic/src/continuous/segment_lp.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/solve.h"

namespace lshaped::stochastic {
namespace {

using lp::State;

constexpr double kFarthestLevel = 1e-6;  // Of a quantile to start from, where Beale has ±∞.
// So many segments of one step lie on each side of a tender's last value. Beyond them lies one
// with the slope of the asymptote.
constexpr int kSteps = 3;
constexpr int kSegments = 2 * (kSteps + 1);
constexpr double kStepFactor = 4;    // From one LP to the next.
constexpr double kMostGrowth = 256;  // Of a step. Where the loss is flat, it would never end.
constexpr double kLeastStep = 1e-7;  // Relative. A shorter segment is lost in the LP's tolerance.
constexpr double kGapShare = 0.1;
constexpr int kMostRefinements = 30;

// One row's segments. Each has the slope of a line that lies below the loss.
struct Grid {
  double step = 0;
  double longest_step = 0;
  std::array<RowLoss::Line, kSegments> lines;  // With their values at zero.
  // The lines that the LP's tender rests on: one within a segment, and two at a breakpoint.
  int left = 0;
  int right = 0;
};

// Each tender u has a row: u + the first segment − the others = the first breakpoint.
class SegmentLp {
 public:
  SegmentLp(const lp::Model& first, std::span<const RowLoss> losses, const lp::Options& kernel,
            const Run& run)
      : first_(first), losses_(losses), run_(run), simplex_(first, kernel), grids_(losses.size()) {
    std::vector<lp::Row> rows;
    std::vector<lp::Column> segments;
    for (int k = 0; k < size(); ++k) {
      const RowLoss& loss = losses_[k];
      const double mean = loss.demand().mean() - loss.merged_kink().at;
      rows.push_back({mean, mean, {{tender(k), 1}}});
      std::array<RowLoss::Line, kSegments>& lines = grids_[k].lines;
      lines.fill(loss.asymptote(false));
      lines.back() = loss.asymptote(true);
      segments.push_back({-lines.front().slope, 0, kInfinity, {{row(k), 1}}});
      segments.insert(segments.end(), kSegments - 2, {0, 0, 0, {{row(k), -1}}});
      segments.push_back({lines.back().slope, 0, kInfinity, {{row(k), -1}}});
    }
    simplex_.add_rows(rows);
    simplex_.add_columns(segments);
  }

  SimpleStart solve(std::optional<double> gap) && {
    if (solve_lp() && move_to_quantiles() && gap) {
      for (int k = 0; k < size(); ++k) {
        grids_[k].step = first_step(k);
        grids_[k].longest_step = kMostGrowth * grids_[k].step;
      }
      for (int round = 0; round < kMostRefinements; ++round) {
        if (!refine() || is_within(kGapShare * std::max(*gap, kLeastGap))) break;
      }
    }
    for (int k = 0; k < size(); ++k) {
      for (const auto [value, slope] : grids_[k].lines)
        start_.cuts.push_back({k, value, {{tender(k), slope}}});
    }
    if (!gap) start_.point = point_;
    return std::move(start_);
  }

 private:
  [[nodiscard]] int size() const { return static_cast<int>(losses_.size()); }
  [[nodiscard]] int tender(int k) const { return first_.columns() - size() + k; }
  [[nodiscard]] int row(int k) const { return first_.rows() + k; }
  [[nodiscard]] int segment(int k, int s) const { return first_.columns() + k * kSegments + s; }

  bool solve_lp() {
    start_.basis.clear();
    if (lp::solve(simplex_, run_) != Status::kOptimal) return false;
    point_.resize(first_.columns());
    simplex_.get_values(0, point_);
    double objective = first_.constant + lp::dot(first_.cost, point_);
    for (int k = 0; k < size(); ++k) objective += losses_[k].at(point_[tender(k)]).value;
    if (objective + kRounding * std::abs(objective) < best_objective_) {
      best_objective_ = objective;
      start_.point = point_;
    }
    return true;
  }

  // Beale holds each tender at its mean, reads its marginal cost c from that LP, and moves it to
  // where F(u) = (f − c) / g. Here a tender may miss its target at the prices of recourse, so the
  // second LP goes as far towards those quantiles as the first stage allows.
  bool move_to_quantiles() {
    const std::vector<double> duals = simplex_.solution().duals;
    for (int k = 0; k < size(); ++k) {
      const RowLoss& loss = losses_[k];
      const auto [at, g] = loss.merged_kink();
      if (g == 0) continue;
      const double level = (-loss.asymptote(false).slope - duals[row(k)]) / g;
      const double target =
          loss.demand().quantile(std::clamp(level, kFarthestLevel, 1 - kFarthestLevel)) - at;
      simplex_.set_row_bounds(row(k), target, target);
    }
    return solve_lp();
  }

  // The segments cover most of the demand. Rows that are alike get unlike steps, to avoid ties.
  [[nodiscard]] double first_step(int k) const {
    const Marginal& demand = losses_[k].demand();
    const double spread = std::max(demand.quantile(0.99) - demand.quantile(0.01),
                                   0.01 * (1 + std::abs(point_[tender(k)])));
    return spread / kSteps * (1 + std::fmod(k * std::numbers::phi, 1));
  }

  // Centres the segments on the last point, and solves. Each has the slope at its middle.
  bool refine() {
    for (int k = 0; k < size(); ++k) {
      Grid& grid = grids_[k];
      const double centre = point_[tender(k)];
      grid.step = std::max(grid.step, kLeastStep * (1 + std::abs(centre)));
      const double least = centre - kSteps * grid.step;
      simplex_.set_row_bounds(row(k), least, least);
      for (int s = 1; s + 1 < kSegments; ++s) {
        const double middle = least + (s - 0.5) * grid.step;
        const auto [value, slope] = losses_[k].at(middle);
        grid.lines[s] = {value - slope * middle, slope};
        simplex_.set_cost(segment(k, s), slope);
        simplex_.set_column_bounds(segment(k, s), 0, grid.step);
      }
    }
    fill_segments_that_pay();
    if (!solve_lp()) return false;
    read_basis();
    for (Grid& grid : grids_) {
      const bool is_at_edge = grid.left == 0 || grid.right == kSegments - 1;
      grid.step = is_at_edge ? std::min(grid.step * kStepFactor, grid.longest_step)
                             : grid.step / kStepFactor;
    }
    return true;
  }

  // That makes the basis dual feasible. The primal method would take a pivot for each segment.
  void fill_segments_that_pay() {
    lp::Basis basis = simplex_.basis();
    for (int k = 0; k < size(); ++k) {
      for (int j = segment(k, 1); j < segment(k, kSegments - 1); ++j) {
        if (basis[j] != State::kBasic)
          basis[j] = simplex_.reduced_cost(j) < 0 ? State::kAtUpper : State::kAtLower;
      }
    }
    simplex_.set_basis(basis);
  }

  // A master has the same prices as this LP, if the lines that the tenders rest on are tight.
  void read_basis() {
    const std::span<const State> states = simplex_.basis();
    const std::span<const State> of_rows = states.subspan(simplex_.columns());
    lp::Basis& basis = start_.basis;
    basis.assign(states.begin(), states.begin() + first_.columns());
    basis.insert(basis.end(), size(), State::kBasic);
    basis.insert(basis.end(), of_rows.begin(), of_rows.begin() + first_.rows());
    for (int k = 0; k < size(); ++k) {
      Grid& grid = grids_[k];
      const std::span<const State> own = states.subspan(segment(k, 0), kSegments);
      const auto basic = std::ranges::find(own, State::kBasic);
      grid.left = static_cast<int>(basic != own.end() ? basic - own.begin()
                                                      : std::ranges::count(own, State::kAtUpper));
      grid.right = grid.left + (basic != own.end() || of_rows[row(k)] == State::kBasic ? 0 : 1);
      for (int s = 0; s < kSegments; ++s)
        basis.push_back(s == grid.left || s == grid.right ? State::kAtUpper : State::kBasic);
    }
  }

  // Whether the losses at the point are that near to those lines.
  [[nodiscard]] bool is_within(double gap) const {
    double error = 0;
    for (int k = 0; k < size(); ++k) {
      const Grid& grid = grids_[k];
      const double u = point_[tender(k)];
      const double loss = losses_[k].at(u).value;
      const auto line = [&](int s) { return grid.lines[s].value + grid.lines[s].slope * u; };
      error += loss - std::min(line(grid.left), line(grid.right));
    }
    return error <= absolute_gap(gap, best_objective_);
  }

  const lp::Model& first_;
  std::span<const RowLoss> losses_;
  const Run& run_;
  lp::Simplex simplex_;
  std::vector<Grid> grids_;
  std::vector<double> point_;  // The last LP's.
  SimpleStart start_;
  double best_objective_ = kInfinity;
};

}  // namespace

SimpleStart start_by_segments(const lp::Model& first, std::span<const RowLoss> losses,
                              std::optional<double> gap, const lp::Options& kernel,
                              const Run& run) {
  return SegmentLp(first, losses, kernel, run).solve(gap);
}

}  // namespace lshaped::stochastic
