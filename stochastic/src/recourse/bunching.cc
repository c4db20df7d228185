#include <algorithm>
#include <bit>
#include <cmath>

#include "stochastic/src/recourse/bunching_budget.h"
#include "stochastic/src/recourse/cell.h"
#include "stochastic/src/recourse/procedure.h"

namespace lshaped::stochastic {
namespace {

// Van Slyke and Wets (1969), §5, Steps a to c: find the optimal basis of one scenario, remove all
// the others that it also serves, and go on with one that is left. Scenarios come a block at a
// time.
class Bunching : public Procedure {
 public:
  Bunching(ScenarioLp& lp, double memory, bool has_budget)
      : Procedure(lp), store_(lp, memory), budget_(lp, has_budget) {}

 protected:
  bool evaluate_family(const Box& box, Tally& tally) override {
    if (store_.make_room()) recent_.clear();
    if (size_of(box) <= Block::kSize) return evaluate_block(box, tally);
    return evaluate_halves(box, std::ranges::max_element(box, {}, &Range::size) - box.begin(),
                           tally);
  }

  bool evaluate_halves(const Box& box, std::size_t source, Tally& tally) {
    const int middle = box[source].begin + box[source].size() / 2;
    Box half = box;
    half[source].end = middle;
    if (!evaluate_family(half, tally)) return false;
    half[source] = {middle, box[source].end};
    return evaluate_family(half, tally);
  }

  // Step b, from the cells already known if one will do. Without a cell, support_ has the answer.
  virtual Cell* find_cell(const Scenario& scenario) {
    Cell* const hinted = store_.hint(scenario);
    if (hinted != nullptr && store_.violated_wall(*hinted, scenario) < 0) return hinted;
    std::vector<Cell*>& recent = recent_[store_.family_of(scenario)];
    const double limit = lp_.work() + (budget_.allows(0) ? 1 : 0.1) * lp_.work_per_solve();
    auto known = recent.rbegin();
    while (known != recent.rend() && store_.violated_wall(**known, scenario) >= 0) {
      known = lp_.work() > limit ? recent.rend() : known + 1;
    }
    Cell* const cell = known != recent.rend() ? *known : cell_of(scenario, lp_.solve(scenario));
    if (cell == nullptr) return nullptr;
    if (known == recent.rend()) known = std::find(recent.rbegin(), recent.rend(), cell);
    if (known != recent.rend()) recent.erase(std::next(known).base());
    if (recent.size() >= kMostRecent) recent.erase(recent.begin());
    recent.push_back(cell);
    store_.set_hint(scenario, cell);
    return cell;
  }

  Cell* cell_of(const Scenario& scenario, const decomposition::Support& support) {
    support_ = &support;
    if (!lp_.is_exact()) return nullptr;
    Cell* const cell = store_.current(scenario, budget_.allows(store_.building_work()));
    if (cell != nullptr) store_.update(*cell);
    return cell;
  }

  // The scenario to go on with, after those in `cell` (which may be null) have been removed.
  virtual int choose(Block::Set open, const Cell* /*cell*/) { return std::countr_zero(open); }

  CellStore store_;
  BunchingBudget budget_;
  Block block_;
  std::vector<double> least_;
  std::vector<double> greatest_;

 private:
  static constexpr std::size_t kMostRecent = 256;
  static constexpr int kFewScenarios = 8;

  bool evaluate_block(const Box& box, Tally& tally) {
    const bool needs_cell = store_.is_empty() && size_of(box) < kFewScenarios;
    if (!budget_.allows(needs_cell ? store_.building_work() : 0)) {
      const bool goes_on = Procedure::evaluate_family(box, tally);
      budget_.record(static_cast<double>(size_of(box)));
      return goes_on;
    }
    load_block(box);
    const Cell* last = nullptr;
    for (Block::Set open = block_.all(); open != 0;) {
      const int point = choose(open, last);
      const Block::Set own = Block::Set{1} << point;
      pick(box, point);
      const std::int64_t solves = lp_.counts.solves;
      Cell* const cell = find_cell(scenario_);
      Block::Set bunch = own;
      if (cell != nullptr) {
        bunch |= members(*cell, open & ~own);
        const double probability = block_.find_mean(bunch, mean_);
        cell->add_to(tally, probability, mean_);
      } else if (!tally.add(scenario_, *support_)) {
        return false;
      }
      lp_.counts.bunched += std::popcount(bunch) - (lp_.counts.solves - solves);
      budget_.record(std::popcount(bunch));
      open &= ~bunch;
      last = cell;
    }
    return true;
  }

  void load_block(const Box& box) {
    block_.reset(static_cast<int>(problem_.coordinates.size()));
    start(problem_, box, scenario_);
    do {
      block_.push(scenario_.probability, scenario_.coordinates);
    } while (advance(problem_, box, scenario_));
    find_extent(problem_, box, least_, greatest_);
    lp_.extra_work += block_.size() * (20 + 3 * static_cast<double>(least_.size()));
  }

  void pick(const Box& box, int point) {
    for (std::size_t f = box.size(); f-- > 0;) {
      scenario_.outcomes[f] = box[f].begin + point % box[f].size();
      point /= box[f].size();
    }
    complete(problem_, scenario_);
  }

  // Step c, on only the walls that cut through the block's bounding box.
  Block::Set members(const Cell& cell, Block::Set open) {
    lp_.counts.tests += std::popcount(open);
    for (int k = 0; k < cell.region.size() && open != 0; ++k) {
      const double terms = static_cast<double>(cell.region.slopes.column(k).size());
      lp_.extra_work += 10 + 2 * terms;
      if (cell.region.least(k, least_, greatest_) >= 0) continue;
      lp_.extra_work += 20 + 4 * terms;
      open = cell.region.satisfying(k, block_, open);
    }
    return open;
  }

  std::unordered_map<std::int64_t, std::vector<Cell*>> recent_;  // By family, the latest last.
  const decomposition::Support* support_ = nullptr;
  std::vector<double> mean_;
};

// Goes on with the scenario that violates the last basis least, by dual pivots from that basis
// (Van Slyke and Wets 1969, end of §5; Wets 1984, §4).
class NearestFirst final : public Bunching {
 public:
  NearestFirst(ScenarioLp& lp, double memory) : Bunching(lp, memory, false) {}

 private:
  Cell* find_cell(const Scenario& scenario) override {
    return cell_of(scenario, lp_.solve_from_current_basis(scenario));
  }

  int choose(Block::Set open, const Cell* cell) override {
    int nearest = std::countr_zero(open);
    std::pair<int, double> least(std::numeric_limits<int>::max(), 0);
    for (point_.resize(least_.size()); cell != nullptr && open != 0; open &= open - 1) {
      for (int c = 0; c < std::ssize(point_); ++c) point_[c] = block_.at(c, std::countr_zero(open));
      std::pair<int, double> violations;  // How many, and the largest.
      for (int k = 0; k < cell->region.size(); ++k) {
        const double distance = cell->region.at(k, point_);
        if (distance < 0)
          violations = {violations.first + 1, std::max(violations.second, -distance)};
      }
      if (violations >= least) continue;
      least = violations;
      nearest = std::countr_zero(open);
    }
    return nearest;
  }

  std::vector<double> point_;
};

// Sifting, the discrete parametric analysis of Gartska and Rutenberg (1973) in Wets (1984), §4,
// done by boxes. If the cell of a box's first scenario holds its corners it holds all of it, and
// its probability and mean are products. Otherwise the factor that moves the violated walls most is
// halved.
class Sifting final : public Bunching {
 public:
  using Bunching::Bunching;

 private:
  bool evaluate_family(const Box& box, Tally& tally) override {
    if (size_of(box) <= kLeastBox || !budget_.allows(0))
      return Bunching::evaluate_family(box, tally);
    start(problem_, box, scenario_);
    const std::int64_t solves = lp_.counts.solves;
    const Cell* const cell = find_cell(scenario_);
    if (cell == nullptr) return Bunching::evaluate_family(box, tally);

    ++lp_.counts.tests;
    find_extent(problem_, box, least_, greatest_);
    lp_.extra_work += 200 + 2 * static_cast<double>(cell->region.slopes.entries.size());
    split_scores_.assign(least_.size(), 0.0);
    bool holds = true;
    for (int k = 0; k < cell->region.size(); ++k) {
      if (cell->region.least(k, least_, greatest_) >= 0) continue;
      holds = false;
      add_split_scores(cell->region.slopes.column(k));
    }
    if (!holds)
      return size_of(box) <= Block::kSize ? Bunching::evaluate_family(box, tally)
                                          : evaluate_halves(box, best_split(box), tally);
    find_mean(problem_, box, scenario_);
    cell->add_to(tally, scenario_.probability, scenario_.coordinates);
    const std::int64_t settled = size_of(box) - (lp_.counts.solves - solves);
    lp_.counts.bunched += settled;
    lp_.counts.sifted += settled;
    budget_.record(static_cast<double>(size_of(box)));
    return true;
  }

  // A wall's share goes to each coordinate by how far it moves the wall.
  void add_split_scores(std::span<const lp::Entry> slopes) {
    const auto reach = [&](const lp::Entry& term) {
      return std::abs(term.value) * (greatest_[term.index] - least_[term.index]);
    };
    double total = 0;
    for (const lp::Entry& term : slopes) total += reach(term);
    if (total == 0) return;
    for (const lp::Entry& term : slopes) split_scores_[term.index] += reach(term) / total;
  }

  [[nodiscard]] std::size_t best_split(const Box& box) const {
    std::size_t worst = 0;
    double most = -1;
    for (std::size_t f = 0; f < box.size(); ++f) {
      const Source& source = problem_.sources[f];
      double score = 0;
      for (int c = 0; c < source.width; ++c) score += split_scores_[source.first_coordinate + c];
      if (box[f].size() == 1 || score <= most) continue;
      most = score;
      worst = f;
    }
    return worst;
  }

  static constexpr int kLeastBox = 16;  // Fewer scenarios are quicker to test one by one.

  std::vector<double> split_scores_;
};

}  // namespace

std::unique_ptr<Procedure> make_bunching(ScenarioLp& lp, Recourse recourse, double memory) {
  if (recourse == Recourse::kNearest) return std::make_unique<NearestFirst>(lp, memory);
  if (recourse == Recourse::kBunch) return std::make_unique<Bunching>(lp, memory, false);
  return std::make_unique<Sifting>(lp, memory, recourse == Recourse::kAuto);
}

}  // namespace lshaped::stochastic
