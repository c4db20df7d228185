// The StochOptFormat reader, against values worked out by hand.

#include <gmock/gmock.h>

#include <algorithm>
#include <array>

#include "lshaped/stochastic/internal/graphs.h"
#include "lshaped/stochastic/solve.h"
#include "tests/support/reading.h"

namespace lshaped::stochastic {
namespace {

using Kind = Location::Kind;
using testing::edited;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

// Loaves are baked for 1, and sold for 3 up to a demand of 2 or 6. Baking 6 earns 3 × 5 − 6 = 9.
constexpr std::string_view kBakery = R"({"version": {"major": 1, "minor": 0}, "name": "bakery",
"root": {"state_variables": {"bread": 0}, "successors": {"night": 1}},
"nodes": {
  "night": {"subproblem": "bake", "successors": {"day": 1}},
  "day": {"subproblem": "sell", "realizations": [
    {"probability": 0.25, "support": {"d": 2, "p": 1}},
    {"probability": 0.75, "support": {"p": 2, "d": 6}}]}},
"subproblems": {
  "bake": {"state_variables": {"bread": {"in": "old", "out": "baked"}}, "subproblem": {
    "version": {"major": 1, "minor": 7}, "variables": [{"name": "old"}, {"name": "baked"}],
    "objective": {"sense": "max", "function": {"type": "ScalarAffineFunction", "constant": 0,
      "terms": [{"variable": "baked", "coefficient": -1}]}},
    "constraints": [{"function": {"type": "Variable", "name": "baked"},
      "set": {"type": "GreaterThan", "lower": 0}}]}},
  "sell": {"state_variables": {"bread": {"in": "fresh", "out": "left"}},
    "random_variables": ["d", "p"], "subproblem": {
    "variables": [{"name": "d"}, {"name": "fresh"}, {"name": "left", "primal_start": 0},
      {"name": "sold"}, {"name": "p"}],
    "objective": {"sense": "max", "function": {"type": "ScalarQuadraticFunction", "constant": 0,
      "affine_terms": [{"variable": "sold", "coefficient": 3}], "quadratic_terms": []}},
    "constraints": [
      {"name": "demand", "set": {"type": "LessThan", "upper": 0},
       "function": {"type": "ScalarAffineFunction", "constant": 0, "terms": [
         {"variable": "sold", "coefficient": 1}, {"variable": "d", "coefficient": -1}]}},
      {"function": {"type": "Variable", "name": "left"}, "set": {"type": "GreaterThan", "lower": 0}},
      {"set": {"type": "EqualTo", "value": 0},
       "function": {"type": "ScalarAffineFunction", "constant": 0, "terms": [
         {"variable": "fresh", "coefficient": 1}, {"variable": "sold", "coefficient": -1},
         {"variable": "left", "coefficient": -1}]}}]}}},
"validation_scenarios": [[{"node": "night"}, {"node": "day", "support": {"d": 7, "p": 0.5}}]]})";

// The messages call the file "sof".
struct SofReading {
  PolicyGraph graph;
  std::vector<std::string> warnings;
  std::string error;

  explicit SofReading(std::string_view text) {
    const testing::TemporaryFile file(text);
    try {
      graph = read_sof(file.path(), [&](const std::string& warning) {
        warnings.push_back(edited(warning, file.path(), "sof"));
      });
    } catch (const Error& caught) {
      error = edited(caught.what(), file.path(), "sof");
    }
  }
};

PolicyGraph graph_of(std::string_view text) {
  const SofReading reading(text);
  EXPECT_EQ(reading.error, "");
  EXPECT_THAT(reading.warnings, IsEmpty());
  return reading.graph;
}

double optimum_of(std::string_view text) { return solve(as_program(graph_of(text))).objective; }

std::string error_after(std::string_view from, std::string_view to) {
  return SofReading(edited(kBakery, from, to)).error;
}

std::string product(const std::string& first, const std::string& second, double coefficient) {
  return R"({"variable_1": ")" + first + R"(", "variable_2": ")" + second +
         R"(", "coefficient": )" + std::to_string(coefficient) + "}";
}

// In the day's objective.
std::string with_products(const std::string& terms) {
  return edited(kBakery, R"("quadratic_terms": [])", R"("quadratic_terms": [)" + terms + "]");
}

// Before the day's others.
std::string with_constraint(const std::string& function, const std::string& set,
                            std::string_view text = kBakery) {
  return edited(text, R"({"name": "demand")",
                R"({"function": )" + function + R"(, "set": )" + set + R"(}, {"name": "demand")");
}

std::string with_set(const std::string& variable, const std::string& set,
                     std::string_view text = kBakery) {
  return with_constraint(R"({"type": "Variable", "name": ")" + variable + R"("})", set, text);
}

TEST(Sof, ReadsNodesStatesAndNames) {
  const PolicyGraph graph = graph_of(kBakery);
  EXPECT_EQ(graph.name, "bakery");
  EXPECT_EQ(graph.sense(), lp::Sense::kMaximize);
  EXPECT_EQ(graph.certain_first_node(), 0);
  const PolicyGraph::Node& day = graph.nodes.at(1);
  EXPECT_EQ(day.name, "day");
  EXPECT_THAT(day.model.column_names, ElementsAre("fresh", "left", "sold"));
  EXPECT_THAT(day.model.column_lower, ElementsAre(-kInfinity, 0, -kInfinity));
  EXPECT_THAT(day.model.row_names, ElementsAre("demand", "c3"));
  EXPECT_THAT(day.incoming, ElementsAre(0));
  EXPECT_THAT(day.outgoing, ElementsAre(1));
  EXPECT_THAT(day.state_names, ElementsAre("bread"));
  EXPECT_NEAR(optimum_of(kBakery), 9, 1e-9);
  EXPECT_NEAR(optimum_of(testing::gzipped(kBakery)), 9, 1e-9);
}

TEST(Sof, ARandomVariableInALinearTermIsAShift) {
  const PolicyGraph graph = graph_of(kBakery);
  const PolicyGraph::Node& day = graph.nodes.at(1);
  EXPECT_THAT(day.locations, ElementsAre(Location{Kind::kRhsShift, 0}));
  EXPECT_THAT(day.noise.values.entries, ElementsAre(lp::Entry{0, 2}, lp::Entry{0, 6}));
  EXPECT_THAT(day.noise_at(std::array{4.5, 0.0}), ElementsAre(lp::Entry{0, 4.5}));
  const PolicyGraph::Path& path = graph.validation_paths.at(0);
  EXPECT_THAT(path.at(0).noise, IsEmpty());
  EXPECT_EQ(path.at(1).node, 1);
  EXPECT_THAT(path.at(1).noise, ElementsAre(lp::Entry{0, 7}));
}

TEST(Sof, StatesHaveTheOrderOfTheRoot) {
  std::string text = edited(kBakery, R"({"bread": 0})", R"({"cash": 5, "bread": 0})");
  text = edited(text, R"("baked"}})", R"("baked"}, "cash": {"in": "baked", "out": "old"}})");
  text = edited(text, R"("left"}})", R"("left"}, "cash": {"in": "sold", "out": "sold"}})");
  const PolicyGraph graph = graph_of(text);
  EXPECT_THAT(graph.initial_state, ElementsAre(5, 0));
  EXPECT_THAT(graph.nodes.at(1).state_names, ElementsAre("cash", "bread"));
  EXPECT_THAT(graph.nodes.at(1).incoming, ElementsAre(2, 0));
  EXPECT_THAT(graph.nodes.at(1).outgoing, ElementsAre(2, 1));
}

TEST(Sof, AProductWithADecisionIsARandomCost) {
  // The price is 3 + p, whichever way round the terms are.
  const std::string text =
      with_products(product("p", "sold", 0.25) + "," + product("sold", "p", 0.75));
  EXPECT_EQ(graph_of(text).nodes.at(1).model.columns(), 3);
  EXPECT_NEAR(optimum_of(text), 0.25 * 4 * 2 + 0.75 * 5 * 6 - 6, 1e-9);
}

TEST(Sof, AProductWithAStateIsARandomCoefficient) {
  // sold ≤ p × fresh / 4, so 12 loaves meet both demands, and each of them earns at least 1.125.
  const std::string text = with_constraint(
      R"({"type": "ScalarQuadraticFunction", "constant": 0, "affine_terms": [
          {"variable": "sold", "coefficient": 1}], "quadratic_terms": [)" +
          product("fresh", "p", -0.25) + "]}",
      R"({"type": "LessThan", "upper": 0})");
  EXPECT_THAT(graph_of(text).nodes.at(1).locations,
              ElementsAre(Location{Kind::kCoefficient, 0, 0}, Location{Kind::kRhsShift, 1}));
  EXPECT_NEAR(optimum_of(text), 15 - 12, 1e-9);
}

TEST(Sof, AProductOfRandomVariablesCountsInFullAndASquareByHalf) {
  EXPECT_NEAR(optimum_of(with_products(product("d", "p", 1))), 9 + 0.25 * 2 + 0.75 * 12, 1e-9);
  EXPECT_NEAR(optimum_of(with_products(product("d", "d", 1))), 9 + 0.25 * 2 + 0.75 * 18, 1e-9);
}

TEST(Sof, ConstantsAndRepeatedTermsAddUp) {
  const std::string_view price = R"({"variable": "sold", "coefficient": 3})";
  EXPECT_NEAR(optimum_of(edited(kBakery, price, R"({"variable": "sold", "coefficient": 1},
      {"variable": "d", "coefficient": 10}, {"variable": "sold", "coefficient": 2})")),
              9 + 50, 1e-9);
  EXPECT_NEAR(optimum_of(edited(kBakery, R"("constant": 0)", R"("constant": 7)")), 9 + 7, 1e-9);
  // The demands fall to 1 and 5.
  EXPECT_NEAR(optimum_of(edited(kBakery, R"("constant": 0, "terms")", R"("constant": 1, "terms")")),
              3 * 4 - 5, 1e-9);
}

TEST(Sof, TheSetsOfAVariableAllHold) {
  const std::string capped = with_set("fresh", R"({"type": "Interval", "lower": 1, "upper": 4.5})");
  EXPECT_NEAR(optimum_of(capped), 3 * (0.5 + 0.75 * 4.5) - 4.5, 1e-9);
  EXPECT_NEAR(optimum_of(with_set("fresh", R"({"type": "LessThan", "upper": 9})", capped)),
              3 * (0.5 + 0.75 * 4.5) - 4.5, 1e-9);
  EXPECT_NEAR(optimum_of(with_set("sold", R"({"type": "Integer"})", capped)), 3 * 3.5 - 4, 1e-6);
  EXPECT_NEAR(optimum_of(with_set("sold", R"({"type": "ZeroOne"})")), 3 - 1, 1e-6);
  EXPECT_NEAR(optimum_of(with_set("sold", R"({"type": "EqualTo", "value": 2})")), 6 - 2, 1e-9);
}

TEST(Sof, ASetOnARandomVariableMustHoldInEachOutcome) {
  const auto status_with = [](const std::string& set, std::string_view text = kBakery) {
    return solve(as_program(graph_of(with_set("p", set, text)))).status;
  };
  EXPECT_EQ(status_with(R"({"type": "LessThan", "upper": 2})"), Status::kOptimal);
  EXPECT_EQ(status_with(R"({"type": "LessThan", "upper": 1.5})"), Status::kInfeasible);
  EXPECT_EQ(status_with(R"({"type": "ZeroOne"})"), Status::kInfeasible);
  EXPECT_EQ(status_with(R"({"type": "Integer"})"), Status::kOptimal);
  EXPECT_EQ(status_with(R"({"type": "Integer"})", edited(kBakery, R"("p": 2)", R"("p": 2.5)")),
            Status::kInfeasible);
}

TEST(Sof, ARandomVariableMayBeAnOutgoingState) {
  // Each day is followed by a last one, whose bread is the first one's demand.
  std::string text = edited(kBakery, R"("out": "left")", R"("out": "d")");
  text = edited(text, R"("day": {"subproblem": "sell",)", R"("last": {"subproblem": "sell",
      "realizations": [{"probability": 1, "support": {"d": 4, "p": 0}}]},
      "day": {"subproblem": "sell", "successors": {"last": 0.5},)");
  EXPECT_NEAR(optimum_of(text), 9 + 0.5 * 3 * (0.25 * 2 + 0.75 * 4), 1e-9);
}

TEST(Sof, AHugeLimitIsInfinite) {
  EXPECT_EQ(graph_of(edited(kBakery, R"("lower": 0)", R"("lower": -1e20)"))
                .nodes.at(0)
                .model.column_lower[1],
            -kInfinity);
  EXPECT_THAT(error_after(R"("lower": 0)", R"("lower": 1e20)"), HasSubstr("no number can meet"));

  // With the probability 1/4 everything sells, which does not pay for a seventh loaf.
  const std::string endless = edited(kBakery, R"("d": 2)", R"("d": 1e20)");
  EXPECT_THAT(graph_of(endless).nodes.at(1).noise.values.entries,
              ElementsAre(lp::Entry{0, 0}, lp::Entry{1, kInfinity}, lp::Entry{0, 6}));
  EXPECT_NEAR(optimum_of(endless), 18 - 6, 1e-9);
  EXPECT_THAT(error_after(R"("d": 2)", R"("d": -1e20)"),
              StartsWith("sof:6: nodes.day.realizations[0]: the support makes the right-hand side "
                         "of row 'demand' infinite"));
}

TEST(Sof, RowsGetUniqueNames) {
  const auto names_in = [](const std::string& text) {
    return graph_of(text).nodes.at(1).model.row_names;
  };
  EXPECT_THAT(names_in(edited(kBakery, R"("demand")", R"("c3")")), ElementsAre("c3", "c3_2"));
  EXPECT_THAT(names_in(edited(kBakery, R"({"set")", R"({"name": "demand", "set")")),
              ElementsAre("demand", "demand_2"));
}

TEST(Sof, ANodeWithoutASenseTakesThatOfTheOthers) {
  EXPECT_NEAR(optimum_of(edited(kBakery, R"("max")", R"("feasibility")")), 15, 1e-9);
  EXPECT_THAT(error_after(R"("max")", R"("min")"),
              StartsWith("sof:5: nodes.day: its sense is not that of the node 'night'"));
}

TEST(Sof, OutcomesThatNearlyTotalOneAreKeptWithAWarning) {
  const SofReading reading(edited(kBakery, "0.75", "0.73"));
  EXPECT_THAT(reading.warnings, ElementsAre("sof:5: nodes.day.realizations: the probabilities "
                                            "total 0.98; keeping them as written"));
  EXPECT_THAT(reading.graph.nodes.at(1).noise.probabilities, ElementsAre(0.25, 0.73));
  EXPECT_EQ(error_after("0.75", "0.65"),
            "sof:5: nodes.day.realizations: the probabilities total 0.9, not 1");
}

TEST(Sof, SuccessorsMayTotalLessThanOneButNotMore) {
  EXPECT_NEAR(optimum_of(edited(kBakery, R"({"day": 1})", R"({"day": 0.5})")), 7.5 - 6, 1e-9);
  const SofReading reading(edited(kBakery, R"({"day": 1})", R"({"day": 0.51, "night": 0.51})"));
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("total 1.02; rescaling them")));
  EXPECT_EQ(reading.graph.nodes.at(0).successors.at(0).probability, 0.5);
  EXPECT_EQ(error_after(R"({"day": 1})", R"({"day": 1, "night": 0.5})"),
            "sof:4: nodes.night.successors: the probabilities total 1.5, which is above 1");
}

TEST(Sof, ACycleNeedsADiscount) {
  const std::string_view day = R"("subproblem": "sell",)";
  const std::string back = std::string(day) + R"("successors": {"day": )";
  EXPECT_EQ(graph_of(edited(kBakery, day, back + "0.9},")).tree_nodes(), kInfinity);
  EXPECT_THAT(error_after(day, back + "1},"), StartsWith("sof:5: node 'day' is on a cycle"));
}

TEST(Sof, RefusesWhatIsNotLinear) {
  EXPECT_EQ(
      SofReading(with_products(product("sold", "fresh", 1))).error,
      "sof:20: subproblems.sell.subproblem.objective.function.quadratic_terms[0]: the "
      "product of 'sold' and 'fresh' is not linear; one of the two must be a random variable");
  EXPECT_THAT(error_after("ScalarAffineFunction", "ScalarNonlinearFunction"),
              HasSubstr("but found 'ScalarNonlinearFunction'"));
  EXPECT_THAT(error_after("GreaterThan", "Semicontinuous"), HasSubstr("found 'Semicontinuous'"));
  EXPECT_THAT(error_after(R"("LessThan", "upper": 0)", R"("Integer")"),
              HasSubstr("only a function of the type Variable can be integer"));
}

TEST(Sof, AnErrorNamesTheLineAndTheKey) {
  const std::vector<std::array<std::string_view, 3>> cases = {
      {R"("major": 1)", R"("major": 2)", "1: version.major: only version 1 can be read, not 2"},
      {R"({"night": 1})", "{}", "2: root.successors: the root needs a successor"},
      {R"("bread": 0)", R"("bread": 0, "bread": 1)", "2: root.state_variables.bread: the key is"},
      {R"("bread": 0)", R"("bread": "0")", "2: root.state_variables.bread: expected a number"},
      {R"("bread": 0)", R"("bread": 0, "jam": 0)",
       "9: subproblems.bake.state_variables: the root's state variable 'jam' is missing"},
      {R"({"day": 1})", R"({"Day": 1})", "4: nodes.night.successors.Day: 'Day' is not one of the"},
      {R"("successors": {"day")", R"("sucessors": {"day")",
       "4: nodes.night: unknown key 'sucessors'; the nearest is 'successors'"},
      {R"("bake", )", R"("cook", )", "4: nodes.night.subproblem: 'cook' is not one of the sub"},
      {R"("bake", )", R"("sell", )", "4: nodes.night: it needs realizations"},
      {"0.25", "-0.25", "6: nodes.day.realizations[0].probability: expected a probability"},
      {R"("d": 2, )", "", "6: nodes.day.realizations[0]: the support has no value for 'd'"},
      {R"("d": 2)", R"("e": 2)", "6: nodes.day.realizations[0].support.e: 'e' is not one of"},
      {R"({"name": "old"})", R"({"name": "baked"})",
       "10: subproblems.bake.subproblem.variables[1].name: two variables are called 'baked'"},
      {R"("coefficient": -1)", R"("coefficient": -1e30)",
       "12: subproblems.bake.subproblem.objective.function.terms[0].coefficient: expected a mag"},
      {R"("in": "fresh")", R"("in": "d")",
       "15: subproblems.sell.state_variables.bread.in: 'd' is a random variable too"},
      {R"(["d", "p"])", R"(["d", "q"])", "16: subproblems.sell.random_variables[1]: 'q' is not"},
      {R"("upper": 0)", R"("upper": 0, "lower": 0)",
       "22: subproblems.sell.subproblem.constraints[0].set: unknown key 'lower'"},
      {R"({"node": "night"})", R"({"node": "day"})",
       "30: validation_scenarios[0][0]: the support has no value for 'd'"}};
  for (const auto& [from, to, error] : cases)
    EXPECT_THAT(error_after(from, to), StartsWith(std::string("sof:").append(error)));
}

TEST(Sof, TheExampleSharesOneSubproblemBetweenItsNodes) {
  PolicyGraph graph = read_sof("examples/reservoir.sof.json");
  EXPECT_EQ(graph.nodes.size(), 23);
  EXPECT_EQ(graph.validation_paths.size(), 2);
  EXPECT_FALSE(is_small(graph));
  // January alone, with no water at first, needs 10 from coal.
  graph.initial_state = {0};
  graph.nodes[0].successors.clear();
  EXPECT_NEAR(solve(as_program(graph)).objective, 10 * 20, 1e-9);
}

}  // namespace
}  // namespace lshaped::stochastic
