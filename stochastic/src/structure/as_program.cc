#include "stochastic/src/structure/as_program.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>
#include <utility>

#include "lshaped/base/internal/tolerances.h"

namespace lshaped::stochastic {
namespace {

using Block = Structure::Block;
using Kind = Location::Kind;

// Costs that were multiplied by probabilities are the same again only within this.
constexpr double kSameCost = 1e-14;

void append(Block& to, const Block& block) {
  to.rows.insert(to.rows.end(), block.rows.begin(), block.rows.end());
  to.columns.insert(to.columns.end(), block.columns.begin(), block.columns.end());
}

void deal_blocks(const Structure& structure, AsProgram& result) {
  std::vector<std::vector<const Block*>> by_shape(structure.shapes);
  for (const Block& block : structure.blocks) by_shape[block.shape].push_back(&block);
  result.scenarios.resize(structure.scenarios);
  for (const std::vector<const Block*>& blocks : by_shape) {
    const std::size_t each = blocks.size() / structure.scenarios;
    for (std::size_t k = 0; k < blocks.size(); ++k)
      append(k < each * structure.scenarios ? result.scenarios[k / each] : result.certain,
             *blocks[k]);
  }
}

// In proportion to the scenarios' costs, so that those are the same where they can be.
std::vector<double> find_probabilities(const lp::Model& model, std::span<const Block> scenarios) {
  std::vector<double> weights;
  for (const Block& scenario : scenarios) {
    double largest = 0;
    for (const int j : scenario.columns) largest = std::max(largest, std::abs(model.cost[j]));
    weights.push_back(largest);
  }
  const auto [least, most] = std::ranges::minmax(weights);
  if (!(least > 1e-12 * most)) std::ranges::fill(weights, 1.0);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  return weights;
}

class Builder {
 public:
  Builder(const lp::Model& model, const Block& first, AsProgram& result)
      : model_(model),
        by_rows_(model.matrix.transposed()),
        first_(first),
        result_(result),
        core_(result.program.core),
        places_(model.columns()) {}

  void build() {
    const std::vector<double> probabilities = find_probabilities(model_, result_.scenarios);
    core_ = {.sense = model_.sense, .constant = model_.constant};
    add_to_core(first_, 0, 1);
    add_to_core(result_.scenarios.front(), 1, probabilities.front());
    add_to_core(result_.certain, 1, 1);
    core_rows_.rows = core_.columns();
    core_.matrix = core_rows_.transposed();
    result_.program.stage_names = {"FIRST", "SECOND"};
    Outcomes& outcomes = result_.program.factors.emplace_back().outcomes;
    for (std::size_t s = 0; s < probabilities.size(); ++s) {
      values_.clear();
      compare(result_.scenarios[s], probabilities[s]);
      outcomes.add(probabilities[s], values_);
    }
  }

 private:
  // A row in the core's numbering, by ascending columns.
  std::span<const lp::Entry> row(int i) {
    row_.clear();
    for (const auto [j, value] : by_rows_.column(i)) row_.push_back({places_[j], value});
    std::ranges::sort(row_, {}, &lp::Entry::index);
    return row_;
  }

  void add_to_core(const Block& block, int stage, double probability) {
    for (const int j : block.columns) {
      places_[j] = core_.add_column(model_.cost[j] / probability, model_.column_lower[j],
                                    model_.column_upper[j]);
      result_.program.column_stages.push_back(stage);
    }
    for (const int i : block.rows) {
      core_.add_row(model_.row_lower[i], model_.row_upper[i]);
      core_rows_.add_column(row(i));
      result_.program.row_stages.push_back(stage);
    }
  }

  void set(Location location, double value, double in_core) {
    if (value == in_core) return;
    std::vector<Location>& locations = result_.program.locations;
    const auto [known, is_new] =
        numbers_.try_emplace({location.kind, location.row, location.column}, locations.size());
    if (is_new) locations.push_back(location);
    values_.push_back({known->second, value});
  }

  void compare(const Block& scenario, double probability) {
    for (auto k = static_cast<int>(first_.columns.size()); const int j : scenario.columns) {
      places_[j] = k;
      const double cost = model_.cost[j] / probability;
      if (std::abs(cost - core_.cost[k]) > kSameCost * std::abs(cost))
        set({Kind::kCost, -1, k}, cost, core_.cost[k]);
      set({Kind::kColumnLower, -1, k}, model_.column_lower[j], core_.column_lower[k]);
      set({Kind::kColumnUpper, -1, k}, model_.column_upper[j], core_.column_upper[k]);
      ++k;
    }
    for (auto k = static_cast<int>(first_.rows.size()); const int i : scenario.rows) {
      compare_limits(i, k);
      compare_entries(i, k++);
    }
  }

  // A right-hand side is a shift of the core's, unless that would cost it its digits.
  void compare_limits(int i, int k) {
    const double lower = model_.row_lower[i];
    const double upper = model_.row_upper[i];
    const double side = std::isfinite(lower) ? lower : upper;
    const double own = std::isfinite(lower) ? core_.row_lower[k] : core_.row_upper[k];
    const bool has_one_side = std::isinf(lower) != std::isinf(upper) ||
                              (lower == upper && core_.row_lower[k] == core_.row_upper[k]);
    if (has_one_side &&
        std::abs(own + (side - own) - side) <= kRounding * std::max(1.0, std::abs(side)))
      return set({Kind::kRhsShift, k}, side - own, 0);
    set({Kind::kRowLower, k}, lower, core_.row_lower[k]);
    set({Kind::kRowUpper, k}, upper, core_.row_upper[k]);
  }

  // Entries of T may be missing from either.
  void compare_entries(int i, int k) {
    std::span<const lp::Entry> own = row(i);
    std::span<const lp::Entry> in_core = core_rows_.column(k);
    const auto next = [&](auto entries) {
      return entries.empty() ? core_.columns() : entries[0].index;
    };
    while (!own.empty() || !in_core.empty()) {
      const int j = std::min(next(own), next(in_core));
      const auto take = [&](std::span<const lp::Entry>& entries) {
        return next(entries) == j ? std::exchange(entries, entries.subspan(1))[0].value : 0;
      };
      const double value = take(own);
      set({Kind::kCoefficient, k, j}, value, take(in_core));
    }
  }

  const lp::Model& model_;
  lp::SparseMatrix by_rows_;
  const Block& first_;
  AsProgram& result_;
  lp::Model& core_;
  lp::SparseMatrix core_rows_;
  std::vector<int> places_;                            // Of the model's columns, in the core.
  std::map<std::tuple<Kind, int, int>, int> numbers_;  // Of the locations.
  std::vector<lp::Entry> row_;
  std::vector<lp::Entry> values_;  // Of the scenario at hand.
};

}  // namespace

AsProgram as_program(const lp::Model& model, const Structure& structure) {
  AsProgram result;
  deal_blocks(structure, result);
  Builder(model, structure.first, result).build();
  return result;
}

}  // namespace lshaped::stochastic
