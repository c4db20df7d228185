#include "stochastic/src/sof/subproblem.h"

#include <algorithm>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "lshaped/lp/internal/matrix_edits.h"
#include "stochastic/src/graph/unique_names.h"
#include "stochastic/src/sof/math_opt.h"

namespace lshaped::stochastic::sof {
namespace {

using Kind = Location::Kind;

// Sums those that repeat, drops zeros, and puts the terms of one row and variable together.
void merge(std::vector<Term>& terms) {
  const auto key = [](const Term& term) {
    return std::tuple(term.row, term.variable, term.factor);
  };
  std::ranges::stable_sort(terms, {}, key);
  std::vector<Term> sums;
  for (const Term& term : terms) {
    if (!sums.empty() && key(sums.back()) == key(term)) {
      sums.back().coefficient += term.coefficient;
    } else {
      sums.push_back(term);
    }
  }
  std::erase_if(sums, [](const Term& term) { return term.coefficient == 0; });
  terms = std::move(sums);
}

// A row without a name is called c and its number, as in the LP format. Given names come first.
std::vector<std::string> row_names(const MathOptModel& model) {
  UniqueNames unique;
  std::vector<std::string> names(model.rows.size());
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!model.rows[i].name.empty()) names[i] = unique.take(std::string(model.rows[i].name));
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i].empty())
      names[i] = unique.take(std::string("c").append(std::to_string(model.rows[i].number)));
  }
  return names;
}

// Turns the random variables of a model into locations of an LP.
class Builder {
 public:
  Builder(const JsonNode& json, const NameTable& states)
      : source_(read_math_opt(json.required("subproblem"), json["random_variables"])),
        columns_(source_.variables.size(), kNone),
        random_places_(source_.variables.size(), kNone) {
    merge(source_.terms);
    read_states(json.required("state_variables"), states);
  }

  Subproblem build() && {
    for (const MathOptModel::Row& row : source_.rows)
      node_.model.add_row(row.limits.lower, row.limits.upper);
    node_.model.row_names = row_names(source_);
    node_.model.sense = source_.sense.value_or(lp::Sense::kMinimize);
    add_variables();
    add_terms();
    for (int& variable : node_.incoming) variable = columns_[variable];
    for (int& variable : node_.outgoing) variable = columns_[variable];
    return {std::move(node_), std::move(random_names_), source_.sense.has_value()};
  }

 private:
  int claim(const JsonNode& name, std::vector<bool>& is_taken) const {
    const int variable = variable_of(source_, name);
    if (is_taken[variable]) name.fail(text::in_quotes(name.text()) + " holds another state too");
    is_taken[variable] = true;
    return variable;
  }

  // They are numbered as variables, until those have columns.
  void read_states(const JsonNode& json, const NameTable& states) {
    const NameTable given = keys_of(json);
    node_.incoming.resize(given.size());
    node_.outgoing.resize(given.size());
    for (const text::Json::Member& member : json.members())
      find(states, member.key, json.member(member), "one of the root's state variables");
    std::vector<bool> is_incoming(source_.variables.size());
    std::vector<bool> is_outgoing(source_.variables.size());
    for (int s = 0; s < states.size(); ++s) {
      const int place = given.find(states[s]);
      if (place == NameTable::kAbsent)
        json.fail("the root's state variable " + text::in_quotes(states[s]) + " is missing");
      const JsonNode state = json.member(json.members()[place]);
      state.allow_keys({"in", "out"});
      const JsonNode in = state.required("in");
      node_.incoming[s] = claim(in, is_incoming);
      node_.outgoing[s] = claim(state.required("out"), is_outgoing);
      if (source_.variables[node_.incoming[s]].is_random)
        in.fail(text::in_quotes(in.text()) + " is a random variable too");
      node_.state_names.emplace_back(states[s]);
    }
  }

  // A random variable needs a column only if another multiplies it, or it is a state or an integer.
  [[nodiscard]] std::vector<bool> find_columns() const {
    std::vector<bool> has_column;
    has_column.reserve(source_.variables.size());
    for (const auto& variable : source_.variables)
      has_column.push_back(!variable.is_random || variable.is_integer);
    for (const int variable : node_.outgoing) has_column[variable] = true;
    for (const Term& term : source_.terms) {
      if (term.variable != kNone) has_column[term.variable] = true;
    }
    return has_column;
  }

  void add_variables() {
    lp::Model& model = node_.model;
    const std::vector<bool> has_column = find_columns();
    for (int v = 0; v < source_.names.size(); ++v) {
      const auto& [limits, is_integer, is_random] = source_.variables[v];
      if (is_random) {
        random_places_[v] = random_names_.insert(source_.names[v]).first;
        node_.random_variables.push_back({.name = std::string(source_.names[v])});
      }
      if (!has_column[v]) continue;
      const int j = columns_[v] =
          is_random ? model.add_column(0, 0, 0) : model.add_column(0, limits.lower, limits.upper);
      model.column_names.emplace_back(source_.names[v]);
      if (is_integer) model.integer_columns.push_back(j);
      if (!is_random) continue;
      add_effect(v, {Kind::kColumnLower, kNone, j}, 1);
      add_effect(v, {Kind::kColumnUpper, kNone, j}, 1);
    }
  }

  // The effects on one location come one after another.
  void add_effect(int variable, const Location& location, double rate) {
    if (node_.locations.empty() || node_.locations.back() != location)
      node_.locations.push_back(location);
    node_.random_variables[random_places_[variable]].effects.push_back(
        {static_cast<int>(node_.locations.size()) - 1, rate});
  }

  void add_terms() {
    std::vector<lp::Triplet> entries;
    for (const auto [i, variable, factor, coefficient] : source_.terms) {
      const int j = variable == kNone ? kNone : columns_[variable];
      if (factor == kNone) {
        if (i != kNone) {
          entries.push_back({i, j, coefficient});
        } else {
          (j == kNone ? node_.model.constant : node_.model.cost[j]) = coefficient;
        }
      } else if (i == kNone) {
        add_effect(factor, {j == kNone ? Kind::kConstant : Kind::kCost, i, j}, coefficient);
      } else if (j == kNone) {
        add_effect(factor, {Kind::kRhsShift, i, j}, -coefficient);  // It moves to the right.
      } else {
        add_effect(factor, {Kind::kCoefficient, i, j}, coefficient);
      }
    }
    lp::add_entries(node_.model.matrix, entries);
  }

  MathOptModel source_;
  std::vector<int> columns_;        // Of each variable.
  std::vector<int> random_places_;  // Of each variable, among the random ones.
  PolicyGraph::Node node_;
  NameTable random_names_;
};

}  // namespace

Subproblem read_subproblem(const JsonNode& json, const NameTable& states) {
  json.allow_keys({"state_variables", "random_variables", "subproblem"});
  return Builder(json, states).build();
}

}  // namespace lshaped::stochastic::sof
