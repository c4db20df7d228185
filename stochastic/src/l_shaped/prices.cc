#include "stochastic/src/l_shaped/prices.h"

#include <algorithm>
#include <optional>

#include "lshaped/decomposition/internal/cutting_planes.h"
#include "lshaped/stochastic/internal/methods.h"

namespace lshaped::stochastic {
namespace {

using decomposition::MasterDuals;

// It outlives the problem, so it has its own copy of how the scenarios were arranged.
class ScenarioDuals {
 public:
  ScenarioDuals(const Decomposition& parts, const MasterDuals& duals)
      : rows_(parts.problem().stages.second.rows()) {
    for (const Source& source : parts.problem().sources) sizes_.push_back(source.size());
    for (const Decomposition::Term& term : parts.terms()) {
      OfPart& own = parts_.emplace_back(OfPart{term.part.rows, term.part.sources});
      for (const Source& source : term.part.problem->sources) {
        std::vector<int>& places = own.places.emplace_back(source.size());
        for (int k = 0; k < source.size(); ++k) places[source.originals[k]] = k;
      }
    }
    for (const MasterDuals::OfCut& cut : duals.cuts)
      parts_[origin_of(cut.origin).part].cuts.push_back(cut);
  }

  [[nodiscard]] std::vector<double> of(std::int64_t scenario) const {
    std::vector<int> originals(sizes_.size());
    for (std::size_t f = sizes_.size(); f-- > 0; scenario /= sizes_[f])
      originals[f] = static_cast<int>(scenario % sizes_[f]);
    std::vector<double> duals(rows_, 0.0);
    for (const OfPart& part : parts_) {
      std::vector<int> outcomes(part.places.size(), 0);
      for (std::size_t f = 0; f < part.sources.size(); ++f)
        outcomes[f] = part.places[f][originals[part.sources[f]]];
      for (const auto& [multiplier, origin] : part.cuts) {
        for (const Record& record : origin_of(origin).records)
          add(record, multiplier, outcomes, part.rows, duals);
      }
    }
    return duals;
  }

 private:
  struct OfPart {
    std::vector<int> rows;  // As in Part, as are the next.
    std::vector<int> sources;
    std::vector<std::vector<int>> places;  // By source: the inverse of Source::originals.
    std::vector<MasterDuals::OfCut> cuts;
  };

  static std::optional<std::size_t> place_in(const Box& box, std::span<const int> outcomes) {
    std::size_t place = 0;
    for (std::size_t f = 0; f < box.size(); ++f) {
      if (outcomes[f] < box[f].begin || outcomes[f] >= box[f].end) return std::nullopt;
      place = place * box[f].size() + (outcomes[f] - box[f].begin);
    }
    return place;
  }

  static void add(const Record& record, double multiplier, std::span<const int> outcomes,
                  std::span<const int> rows, std::vector<double>& duals) {
    for (const auto& [box, weight, columns] : record.spans) {
      const std::optional<std::size_t> place = place_in(box, outcomes);
      const int column = !place ? -1 : columns[columns.size() == 1 ? 0 : *place];
      if (column < 0) continue;
      for (const auto [i, dual] : record.duals.column(column))
        duals[rows[i]] += multiplier * weight * dual;
    }
  }

  int rows_;
  std::vector<int> sizes_;  // Of the whole problem's sources.
  std::vector<OfPart> parts_;
};

// Each trial point is visited once, in the order of the run, for the groups that count there.
std::vector<decomposition::Cut> make_again(Decomposition& parts, const MasterDuals& proof) {
  using Visit = std::pair<const std::vector<double>*, std::vector<bool>>;
  std::vector<Visit> visits;
  for (const MasterDuals::OfCut& cut : proof.cuts) {
    const Origin& origin = origin_of(cut.origin);
    if (!origin.point) continue;
    auto visit =
        std::ranges::find_if(visits, [&](const Visit& one) { return *one.first == *origin.point; });
    if (visit == visits.end())
      visit = visits.emplace(visit, origin.point.get(), std::vector<bool>(parts.groups()));
    const Decomposition::Term& term = parts.terms()[origin.part];
    std::fill_n(visit->second.begin() + term.first_group + std::max(origin.group, 0),
                origin.group < 0 ? term.options.cuts : 1, true);
  }
  std::vector<decomposition::Cut> cuts;
  for (const auto& [point, is_chosen] : visits)
    std::ranges::move(parts.for_groups(*point, is_chosen).cuts, std::back_inserter(cuts));
  return cuts;
}

}  // namespace

void take_duals(const decomposition::Master& master, const lp::Model& first, Result& result) {
  const MasterDuals& duals = master.duals();
  decomposition::Bounds proven = master.bounds;
  proven.lower = duals.bound + kLeastGap * std::abs(duals.bound);
  if (result.status != Status::kOptimal || !proven.are_closed()) return;
  result.duals.assign(duals.rows.begin(), duals.rows.begin() + first.rows());
  result.reduced_costs.assign(duals.reduced_costs.begin(),
                              duals.reduced_costs.begin() + first.columns());
}

void price_scenarios(Decomposition& parts, const MasterDuals& proof,
                     const std::vector<double>& point, const Options& options, const Run& run,
                     Result& result) {
  parts.start_recording();
  decomposition::CuttingPlanes planes(
      parts.first(), parts, options, run.inner(), step_rule(row_of(options.method).step_rule),
      {.upper = result.objective, .best = point, .cuts = make_again(parts, proof)});
  while (planes.step()) {
  }
  Result priced{planes.master().result(planes.status())};
  take_duals(planes.master(), parts.problem().stages.first, priced);
  if (priced.status != Status::kOptimal || priced.reduced_costs.size() != result.solution.size())
    return;
  result.duals = std::move(priced.duals);
  result.reduced_costs = std::move(priced.reduced_costs);
  result.scenario_duals = std::bind_front(
      &ScenarioDuals::of, std::make_shared<const ScenarioDuals>(parts, planes.master().duals()));
}

}  // namespace lshaped::stochastic
