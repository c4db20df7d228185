#include "stochastic/src/recourse/cell.h"
#include "stochastic/src/recourse/procedure.h"
#include "stochastic/src/recourse/scenario_lp.h"

namespace lshaped::stochastic {
namespace {

// Wets (1984), Figure 4.6: cells point to their neighbours. A scenario walks from the cell it was
// last in through walls that it lies beyond. That is the dual simplex method, with each pivot made
// only once in the whole run.
class Lattice final : public Procedure {
 public:
  Lattice(ScenarioLp& lp, double memory) : Procedure(lp), store_(lp, memory) {}

 private:
  // A longer walk may be a cycle, or a poor path, so the simplex method takes over.
  static constexpr int kLongestWalk = 12;

  bool evaluate_scenario(const Scenario& scenario, Tally& tally) override {
    if (store_.make_room()) last_ = nullptr;
    Cell* const hinted = store_.hint(scenario);
    Cell* cell = hinted != nullptr ? hinted : last_;
    for (int steps = 0; cell != nullptr && steps < kLongestWalk; ++steps) {
      const int wall = store_.violated_wall(*cell, scenario);
      if (wall < 0) {
        cell->add_to(tally, scenario.probability, scenario.coordinates);
        store_.set_hint(scenario, last_ = cell);
        ++lp_.counts.bunched;
        return true;
      }
      cell = beyond(*cell, cell->walls[wall], scenario);
    }
    const decomposition::Support& support = lp_.solve(scenario);
    last_ = lp_.is_exact() ? store_.current(scenario) : nullptr;
    if (last_ != nullptr) store_.set_hint(scenario, last_);
    return tally.add(scenario, support);
  }

  Cell* beyond(const Cell& cell, Cell::Wall& wall, const Scenario& scenario) {
    if (wall.beyond != nullptr) return wall.beyond;
    lp_.load(scenario);
    lp_.simplex().set_basis(cell.basis);
    if (!dual_pivot(lp_.simplex(), lp_.subproblem().model().matrix, wall.variable, wall.is_upper))
      return nullptr;
    lp_.count_pivot();
    return wall.beyond = store_.current(scenario);
  }

  CellStore store_;
  Cell* last_ = nullptr;
};

}  // namespace

std::unique_ptr<Procedure> make_lattice(ScenarioLp& lp, double memory) {
  return std::make_unique<Lattice>(lp, memory);
}

}  // namespace lshaped::stochastic
