#include "stochastic/src/l_shaped/warm_start.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "stochastic/src/checkpoint/format.h"
#include "stochastic/src/packing/program_fields.h"
#include "stochastic/src/prepare/prepared.h"
#include "stochastic/src/program/editable_core.h"

namespace lshaped::stochastic {
namespace {

using decomposition::Cut;

constexpr int kMostGroups = 512;         // Up to which each scenario has cuts of its own.
constexpr std::size_t kMostCuts = 4000;  // The newest are kept, in at most so many entries.
constexpr std::size_t kMostEntries = 4'000'000;

// The second stage's rows count from 1, so that a new first-stage row moves none. The others are 0.
std::vector<int> second_stage_numbers(const std::vector<int>& stages) {
  std::vector<int> numbers;
  numbers.reserve(stages.size());
  int second = 0;
  for (const int stage : stages) numbers.push_back(stage == 0 ? 0 : ++second);
  return numbers;
}

// All that Q(x) depends on, apart from the outcomes.
std::string second_stage_of(const Program& program, const lp::Options& kernel) {
  const lp::Model& core = program.core;
  const std::vector<int> rows = second_stage_numbers(program.row_stages);
  std::string bytes =
      pack(core.sense, kernel.feasibility_tolerance, kernel.optimality_tolerance,
           program.first_stage_columns().size(), std::ranges::count(program.row_stages, 1));
  for (int i = 0; i < core.rows(); ++i) {
    if (rows[i] > 0) bytes += pack(core.row_lower[i], core.row_upper[i]);
  }
  for (int j = 0; j < core.columns(); ++j) {
    append(bytes, program.column_stages[j]);
    if (program.column_stages[j] > 0)
      bytes += pack(core.cost[j], core.column_lower[j], core.column_upper[j]);
    for (const auto [i, value] : core.matrix.column(j)) {
      if (rows[i] <= 0) continue;
      append(bytes, rows[i]);
      append(bytes, value);
    }
    append(bytes, 0);
  }
  return bytes;
}

}  // namespace

void WarmStart::identify_outcomes(const Program& program) {
  const std::vector<int> rows = second_stage_numbers(program.row_stages);
  std::vector<std::pair<std::array<int, 3>, double>> places;  // With the core's values.
  places.reserve(program.locations.size());
  const EditableCore core(program.core, program.locations);
  for (int k = 0; const auto [kind, row, column] : program.locations)
    places.push_back({{static_cast<int>(kind), row < 0 ? 0 : rows[row], column}, core.value(k++)});
  std::vector<int> order(places.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int k) { return places[k].first; });
  std::vector<int> ranks(order.size());
  for (int rank = 0; const int k : order) ranks[k] = rank++;

  std::map<std::string, int> earlier = std::exchange(outcome_ids_, {});
  ids_.clear();
  const auto add = [&](const Outcomes& outcomes, int first) {
    std::vector<int>& ids = ids_.emplace_back();
    for (int k = first; k < std::max(outcomes.size(), first + 1); ++k) {
      std::vector<lp::Entry> values;
      if (k < outcomes.size())
        std::ranges::copy(outcomes.values.column(k), std::back_inserter(values));
      std::ranges::sort(values, {}, [&](const lp::Entry& entry) { return ranks[entry.index]; });
      std::string bytes = pack(ids_.size());
      for (const auto [at, value] : values) {
        if (value == places[at].second) continue;
        for (const int number : places[at].first) append(bytes, number);
        append(bytes, value);
      }
      const auto known = earlier.find(bytes);
      const int id = known != earlier.end() ? known->second : next_id_++;
      ids.push_back(outcome_ids_.try_emplace(std::move(bytes), id).first->second);
    }
  };
  for (const Factor& factor : program.factors) add(factor.outcomes, 0);
  if (program.factors.empty()) add(program.tree.nodes, 1);

  // A feasibility cut may be for any scenario.
  const auto is_gone = [&](const auto& outcome) { return !outcome_ids_.contains(outcome.first); };
  if (std::ranges::any_of(earlier, is_gone)) feasibility_cuts_.clear();
}

void WarmStart::move_to(const Program& program, const lp::Units& units, Options& options) {
  std::string second_stage =
      pack(std::max<std::size_t>(1, program.factors.size()), program.stages());
  if (program.stages() == 2) {
    second_stage += second_stage_of(program, options.kernel);
    identify_outcomes(program);
  }
  if (second_stage != second_stage_) {
    optimality_cuts_.clear();
    feasibility_cuts_.clear();
  }
  second_stage_ = std::move(second_stage);
  objective_unit_ = std::abs(units.objective);
  const std::vector<double> before = std::exchange(plan_units_, plan_units(program, units));
  points_hold_ = points_hold_ && before == plan_units_;
  if (options.start.empty() && plan_.size() == plan_units_.size()) {
    options.start = plan_;
    lp::divide(options.start, plan_units_);
  }
}

void WarmStart::keep_plan(const std::vector<double>& plan) {
  if (!plan.empty()) plan_ = plan;
}

int WarmStart::groups_for(std::int64_t scenarios) const {
  return scenarios <= kMostGroups ? kMostGroups : groups_;
}

std::vector<WarmStart::Group> WarmStart::groups_of(const Decomposition& parts) const {
  std::vector<Group> groups(parts.groups());
  for (int p = 0; const Decomposition::Term& term : parts.terms()) {
    const TwoStage& problem = *term.part.problem;
    const std::string of_part =
        pack(digest(pack(term.part.rows, term.part.columns)), term.part.sources);
    for (const auto& [number, box] : cut_into_pieces(problem, term.options.cuts)) {
      Group& group = groups[term.first_group + number];
      double probability = 1;
      for (std::size_t f = 0; f < box.size(); ++f) {
        const Source& source = problem.sources[f];
        const auto own = std::span(source.probabilities).subspan(box[f].begin, box[f].size());
        probability *= std::accumulate(own.begin(), own.end(), 0.0);
        for (int k = box[f].begin; k < box[f].end && !term.part.sources.empty(); ++k)
          append(group.key, ids_[term.part.sources[f]][source.originals[k]]);
        // Several scenarios share their cuts only for as long as their probabilities stay.
        if (term.options.cuts < problem.scenarios)
          group.key += pack(std::vector(own.begin(), own.end()));
      }
      group = {group.key + of_part, group.probability + probability, p, number};
    }
    ++p;
  }
  return groups;
}

Cut WarmStart::converted(Cut cut, double probability, bool to_user) const {
  const double factor = cut.group == Cut::kFeasibility ? 1 : objective_unit_ / probability;
  cut.constant = to_user ? cut.constant * factor : cut.constant / factor;
  for (auto& [j, value] : cut.slope)
    value = to_user ? value * factor / plan_units_[j] : value / factor * plan_units_[j];
  return cut;
}

std::vector<Cut> WarmStart::resume(Decomposition& parts) const {
  for (std::size_t p = 0; p < std::min(bases_.size(), parts.terms().size()); ++p)
    parts.terms()[p].recourse.lanes().start_from(bases_[p]);
  std::vector<Cut> cuts;
  cuts.reserve(feasibility_cuts_.size());
  for (const Cut& cut : feasibility_cuts_) cuts.push_back(converted(cut, 1, false));
  for (int g = 0; const Group& group : groups_of(parts)) {
    const auto known = optimality_cuts_.find(group.key);
    for (const Cut& kept : known != optimality_cuts_.end() && group.probability > 0
                               ? std::span(known->second)
                               : std::span<const Cut>()) {
      Cut& cut = cuts.emplace_back(converted(kept, group.probability, false));
      cut.group = g;
      if (cut.origin) {
        cut.origin = std::make_shared<Origin>(
            Origin{group.part, group.number, points_hold_ ? origin_of(cut.origin).point : nullptr});
      }
    }
    ++g;
  }
  return cuts;
}

void WarmStart::keep(Decomposition& parts, std::span<const Cut> cuts) {
  bases_.clear();
  for (Decomposition::Term& term : parts.terms()) bases_.push_back(term.recourse.lanes().bases());
  groups_ = parts.terms().front().options.cuts;
  points_hold_ = true;
  optimality_cuts_.clear();
  feasibility_cuts_.clear();
  std::size_t count = 0;
  for (std::size_t entries = 0; count < std::min(kMostCuts, cuts.size()) && entries < kMostEntries;)
    entries += cuts[cuts.size() - ++count].slope.size();
  const std::vector<Group> groups = groups_of(parts);
  for (const Cut& cut : cuts.last(count)) {
    if (cut.group == Cut::kFeasibility) {
      feasibility_cuts_.push_back(converted({cut.group, cut.constant, cut.slope}, 1, true));
    } else if (const Group& group = groups[cut.group]; group.probability > 0) {
      optimality_cuts_[group.key].push_back(converted(cut, group.probability, true));
    }
  }
}

}  // namespace lshaped::stochastic
