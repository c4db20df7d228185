#include "stochastic/src/sddp/future.h"

#include <algorithm>
#include <cmath>

#include "lshaped/decomposition/internal/master.h"

namespace lshaped::stochastic::sddp {
namespace {

constexpr int kVisitsPerCut = 32;  // Beyond this, trying each new cut at all of them is too slow.

// More groups need fewer paths, but their cuts slow each solve, and a small LP's the most.
int usual_groups(const Node& node) {
  constexpr int kMostGroups = 16;
  return std::clamp(static_cast<int>(0.6 * std::sqrt(node.model.rows())), 1, kMostGroups);
}

}  // namespace

dense::Extreme CutTable::steepest(std::span<const double> direction) const {
  dense::Extreme best{-kInfinity};
  for (int k = 0; k < size; ++k) {
    double rate = 0;
    for (int s = 0; s < states; ++s) rate += slope(k, s) * direction[s];
    if (rate > best.value) best = {rate, k};
  }
  return best;
}

Cut CutTable::cut(int k) const {
  Cut result{group, constant(k)};
  for (int s = 0; s < states; ++s) {
    if (slope(k, s) != 0) result.slope.push_back({s, slope(k, s)});
  }
  return result;
}

// An empty place holds a cut that is never highest.
void CutTable::add(const Cut& cut) {
  const std::size_t at = offset(size);
  if (size++ % dense::kBlock == 0) {
    blocks.resize(at + dense::kBlock, -kInfinity);
    blocks.resize(at + (states + 1) * std::size_t{dense::kBlock}, 0.0);
  }
  blocks[at] = cut.constant;
  for (const auto [s, value] : cut.slope) blocks[at + (s + 1) * std::size_t{dense::kBlock}] = value;
}

void CutTable::remove(int k) {
  const std::size_t last = offset(--size);
  for (std::size_t row = 0; row <= static_cast<std::size_t>(states); ++row) {
    blocks[offset(k) + row * dense::kBlock] = blocks[last + row * dense::kBlock];
    blocks[last + row * dense::kBlock] = row == 0 ? -kInfinity : 0;
  }
  if (size % dense::kBlock == 0) blocks.resize(last);
}

std::vector<CutTable> make_tables(int groups, int states) {
  std::vector<CutTable> tables;
  for (int group = Cut::kFeasibility; group < groups; ++group) tables.push_back({group, states});
  return tables;
}

void Selection::add(const Cut& cut, const std::vector<double>* state, CutTable& table) {
  const auto number = static_cast<int>(uses.size());
  if (state != nullptr) {
    states.insert(states.end(), state->begin(), state->end());
    visits.push_back({value_at(cut, *state), number});
  }
  uses.push_back(1);
  places.push_back(table.size);
  numbers.push_back(number);
  table.add(cut);

  const double* visited = states.data();
  for (Visit& visit : visits) {
    double height = cut.constant;
    for (const auto [s, slope] : cut.slope) height += slope * visited[s];
    visited += table.states;
    if (height <= visit.height || visit.cut == number) continue;
    const int beaten = std::exchange(visit, {height, number}).cut;
    ++uses[number];
    if (--uses[beaten] > 0) continue;
    const int place = places[beaten];
    table.remove(place);
    places[numbers[place] = numbers.back()] = place;
    numbers.pop_back();
  }
  if (std::ssize(visits) > kVisitsPerCut * (table.size + dense::kBlock))
    keep_last_visits(table.states);
}

void Selection::keep_last_visits(int width) {
  std::vector<std::size_t> last(numbers.size());
  for (std::size_t v = 0; v < visits.size(); ++v) last[places[visits[v].cut]] = v;
  std::size_t kept = 0;
  for (std::size_t v = 0; v < visits.size(); ++v) {
    if (last[places[visits[v].cut]] != v) {
      --uses[visits[v].cut];
      continue;
    }
    for (int s = 0; s < width; ++s) states[kept * width + s] = states[v * width + s];
    visits[kept++] = visits[v];
  }
  visits.resize(kept);
  states.resize(kept * width);
}

void Future::add(const Cut& cut, const std::vector<double>* state) {
  CutTable& table = tables[cut.group + 1];
  if (state != nullptr && value_at(cut, *state) <= table.highest(*state).value) return;
  cut.group == Cut::kFeasibility ? table.add(cut) : selections[cut.group].add(cut, state, table);
}

std::vector<Cut> Future::cuts() const {
  std::vector<Cut> all;
  for (const CutTable& table : tables) {
    for (int k = 0; k < table.size; ++k) all.push_back(table.cut(k));
  }
  return all;
}

Approximation::Approximation(const Network& network, int groups) {
  if (network.has_cycle || !network.is_risk_neutral()) groups = 1;
  for (const Node& node : std::span(network.nodes).first(network.root()))
    futures.emplace_back(std::min(groups > 0 ? groups : usual_groups(node), node.branches),
                         node.states());
}

std::int64_t Approximation::cuts() const {
  std::int64_t count = 0;
  for (const Future& future : futures) {
    for (const CutTable& table : future.tables) count += table.size;
  }
  return count;
}

template <class Search>
CutView::Found CutView::search(int group, const Search& find) const {
  const CutTable& shared = shared_.tables[group + 1];
  const dense::Extreme old = find(shared);
  if (!own_.empty()) {
    const dense::Extreme fresh = find(own_[group + 1]);
    if (fresh.value > old.value) return {fresh.value, &own_[group + 1], fresh.index};
  }
  return {old.value, &shared, old.index};
}

CutView::Found CutView::highest(int group, std::span<const double> state) const {
  return search(group, [&](const CutTable& table) { return table.highest(state); });
}

CutView::Found CutView::steepest(int group, std::span<const double> direction) const {
  return search(group, [&](const CutTable& table) { return table.steepest(direction); });
}

void CutView::add(const Cut& cut) {
  if (own_.empty()) own_ = make_tables(groups(), shared_.tables.front().states);
  own_[cut.group + 1].add(cut);
}

Cut on_columns(Cut cut, const Node& node) {
  for (lp::Entry& term : cut.slope) term.index = node.outgoing[term.index];
  return cut;
}

Cut on_states(Cut cut, const Node& node) {
  for (lp::Entry& term : cut.slope) term.index = node.state_of[term.index];
  return cut;
}

}  // namespace lshaped::stochastic::sddp
