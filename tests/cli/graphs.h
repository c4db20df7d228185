#pragma once

#include <sstream>
#include <string>

#include "tests/cli/program.h"

namespace lshaped::cli {

// A shop buys at 1, and then pays 3 for each unit that it lacks. The demand is 10, 20 or 30, with
// the probabilities 1/4, 1/2 and 1/4. It buys the 2/3 quantile, which is 20.
inline constexpr double kShopCost = 20 + 3 * 10 * 0.25;

class GraphTest : public ProgramTest {
 protected:
  GraphTest() {
    write("shop.sof.json", R"({
  "version": {"major": 1, "minor": 0},
  "root": {"state_variables": {"stock": 0}, "successors": {"buy": 1}},
  "nodes": {
    "buy": {"subproblem": "buying", "successors": {"sell": 1}},
    "sell": {"subproblem": "selling", "realizations": [
      {"probability": 0.25, "support": {"demand": 10}},
      {"probability": 0.5, "support": {"demand": 20}},
      {"probability": 0.25, "support": {"demand": 30}}]}},
  "subproblems": {
    "buying": {
      "state_variables": {"stock": {"in": "had", "out": "bought"}},
      "subproblem": {
        "version": {"major": 1, "minor": 2},
        "variables": [{"name": "had"}, {"name": "bought"}],
        "objective": {"sense": "min", "function": {"type": "Variable", "name": "bought"}},
        "constraints": [
          {"function": {"type": "Variable", "name": "bought"},
           "set": {"type": "Interval", "lower": 0, "upper": 100}}]}},
    "selling": {
      "state_variables": {"stock": {"in": "held", "out": "kept"}},
      "random_variables": ["demand"],
      "subproblem": {
        "version": {"major": 1, "minor": 2},
        "variables": [{"name": "held"}, {"name": "kept"}, {"name": "lack"}, {"name": "demand"}],
        "objective": {"sense": "min", "function": {"type": "ScalarAffineFunction",
          "terms": [{"variable": "lack", "coefficient": 3}], "constant": 0}},
        "constraints": [
          {"name": "need", "set": {"type": "GreaterThan", "lower": 0},
           "function": {"type": "ScalarAffineFunction", "constant": 0, "terms": [
             {"variable": "held", "coefficient": 1}, {"variable": "lack", "coefficient": 1},
             {"variable": "demand", "coefficient": -1}]}},
          {"function": {"type": "Variable", "name": "kept"}, "set": {"type": "EqualTo", "value": 0}},
          {"function": {"type": "Variable", "name": "lack"},
           "set": {"type": "Interval", "lower": 0, "upper": 50}}]}}},
  "validation_scenarios": [
    [{"node": "buy"}, {"node": "sell", "support": {"demand": 25}}],
    [{"node": "buy"}, {"node": "sell", "support": {"demand": 5}}]]
})");
  }

  // The shop, which begins again with the probability 1/2, and so costs twice as much.
  void write_cycle() const {
    copy("shop.sof.json", "cycle.sof.json");
    edit("cycle.sof.json", R"("selling", "real)",
         R"("selling", "successors": {"buy": 0.5}, "real)");
  }

  // As SMPS, `days` times over: each stage sells what the one before has bought.
  void write_days(int days, int products = 1) const {
    std::ostringstream rows;
    std::ostringstream columns;
    std::ostringstream time;
    std::ostringstream stoch;
    for (int t = 0; t <= days; ++t) {
      for (int p = 0; p < products; ++p) {
        const char name = static_cast<char>('A' + p);
        if (t < days) columns << ' ' << name << t << " COST 1 NEED" << name << t + 1 << " 1\n";
        if (t == 0) continue;
        rows << " G NEED" << name << t << '\n';
        columns << " LACK" << name << t << " COST 3 NEED" << name << t << " 1\n";
        for (const int demand : {10, 20, 30}) {
          stoch << " RHS NEED" << name << t << ' ' << demand << " DAY" << t << ' '
                << (demand == 20 ? 0.5 : 0.25) << '\n';
        }
      }
      if (t > 0) time << (t < days ? " A" : " LACKA") << t << " NEEDA" << t << " DAY" << t << '\n';
    }
    write("days.cor", "NAME\nROWS\n N COST\n L ROOM\n" + rows.str() + "COLUMNS\n A0 ROOM 1\n" +
                          columns.str() + "RHS\n RHS ROOM 100\nENDATA\n");
    write("days.tim", "TIME\nPERIODS\n A0 ROOM DAY0\n" + time.str() + "ENDATA\n");
    write("days.sto", "STOCH\nINDEP DISCRETE\n" + stoch.str() + "ENDATA\n");
  }

  // Expects SDDP to prove this bound.
  Json train(const std::string& arguments, double bound) {
    SCOPED_TRACE(arguments);
    const Outcome outcome = run("solve --json " + arguments);
    EXPECT_EQ(outcome.exit_status, 0) << outcome.err;
    Json json = outcome.json();
    EXPECT_EQ(json.text("method"), "sddp");
    EXPECT_NEAR(json.number("lower_bound"), bound, 1e-6 * bound);
    return json;
  }
};

}  // namespace lshaped::cli
