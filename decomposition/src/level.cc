#include <utility>

#include "decomposition/src/trial_rule.h"

namespace lshaped::decomposition {
namespace {

constexpr double kLevel = 0.5;  // Where the level lies, from the lower bound to the upper.

// min t, where t bounds the distance from a centre in each linking column, and the master's
// objective has become a row. The new rows are that one, and then two for each linking column.
lp::Model projection_model(const lp::Model& master, std::span<const int> linking) {
  lp::Model model = master;
  lp::SparseMatrix by_rows = model.matrix.transposed();
  const int t = by_rows.rows++;
  for (int j = 0; j < t; ++j) {
    if (model.cost[j] != 0) by_rows.entries.push_back({j, model.cost[j]});
  }
  by_rows.close_column();
  for (const int j : linking) {
    by_rows.add_column(std::vector<lp::Entry>{{j, 1}, {t, -1}});
    by_rows.add_column(std::vector<lp::Entry>{{j, 1}, {t, 1}});
  }
  model.cost.assign(t, 0.0);
  model.add_column(1, 0, kInfinity);
  model.matrix = by_rows.transposed();
  model.row_lower.resize(model.rows(), -kInfinity);
  model.row_upper.resize(model.rows(), kInfinity);
  return model;
}

// The level method of Lemaréchal, Nemirovskii and Nesterov (1995), projecting in ℓ∞.
class LevelRule final : public TrialRule {
 public:
  LevelRule(Master& master, const lp::Model& model, std::vector<int> linking,
            const lp::Options& kernel)
      : TrialRule(master),
        linking_(std::move(linking)),
        projection_(projection_model(model, linking_), master.columns(), master.groups(), kernel),
        level_row_(model.rows()),
        constant_(model.constant) {}

  Trial propose(Bounds& bounds, const Deadline& deadline) override {
    Trial plain = TrialRule::propose(bounds, deadline);
    // Where the cuts proved exact, their minimum is worth a visit: that is what makes the end
    // finite.
    if (std::exchange(reached_level_, false) || plain.status != Status::kOptimal ||
        !(bounds.upper - bounds.lower < kInfinity) || bounds.are_closed()) {
      level_ = -kInfinity;
      return plain;
    }
    level_ = bounds.lower + kLevel * (bounds.upper - bounds.lower);
    lp::Simplex& simplex = projection_.simplex();
    simplex.set_row_bounds(level_row_, -kInfinity, level_ - constant_);
    for (int row = level_row_; const int j : linking_) {
      simplex.set_row_bounds(++row, -kInfinity, bounds.best[j]);
      simplex.set_row_bounds(++row, bounds.best[j], kInfinity);
    }
    Trial trial = solve(projection_, deadline.remaining());
    if (trial.status != Status::kOptimal) return plain;
    projection_.age_cuts();
    trial.target = (level_ + bounds.upper) / 2;
    return trial;
  }

  void observe(const Bounds& bounds, const Trial& /*trial*/, double objective) override {
    reached_level_ = level_ > -kInfinity && objective <= level_ + 1e-3 * (bounds.upper - level_);
  }

  void add(std::span<const Cut> cuts) override {
    master_.add(cuts);
    projection_.add(cuts);
  }

  void remove_slack_cuts(int age) override {
    master_.remove_slack_cuts(age);
    projection_.remove_slack_cuts(age);
  }

  [[nodiscard]] std::int64_t pivots() const override {
    return TrialRule::pivots() + projection_.simplex().pivots();
  }

 private:
  std::vector<int> linking_;
  Master projection_;
  int level_row_;
  double constant_;
  double level_ = -kInfinity;
  bool reached_level_ = false;
};

}  // namespace

std::unique_ptr<TrialRule> make_level_rule(Master& master, const lp::Model& model,
                                           std::vector<int> linking, const lp::Options& kernel) {
  return std::make_unique<LevelRule>(master, model, std::move(linking), kernel);
}

}  // namespace lshaped::decomposition
