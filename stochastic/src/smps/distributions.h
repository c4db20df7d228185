#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/stochastic/program.h"
#include "stochastic/src/smps/targets.h"

namespace lshaped::stochastic {

// Where a scenario leaves its parent.
struct Branch {
  static constexpr int kCore = -1;

  int parent = kCore;  // An earlier scenario.
  int stage = 1;       // The first in which it has its own node: at least 1.
};

// The tree of some scenarios. Each outcome holds the values of all stages of one scenario.
Tree scenario_tree(const Program& program, const Outcomes& scenarios,
                   std::span<const Branch> branches);

// One independent variable, one block, or the list of scenarios.
struct Distribution {
  static constexpr int kUnlabelled = -1;

  std::string_view name;
  int line = 0;
  int locations = 0;        // How many of them it makes random.
  int label = kUnlabelled;  // The stage that the file gives it.
  Outcomes outcomes;
  std::vector<Branch> branches;  // One for each outcome, in a list of scenarios.
  // A continuous distribution is a sum: each "outcome" times a variable with this law, or times 1.
  // The first is a constant, and lists every location.
  std::vector<std::optional<Law>> terms;
};

// What a stoch file says, once each outcome has inherited what it omits.
struct Randomness {
  std::vector<Location> locations;
  std::vector<Distribution> distributions;  // The discrete ones.
  std::vector<Distribution> continuous;
  // Numbers that are needed before their distribution's period, and so the same in all outcomes.
  std::vector<Location> certain_locations;
  lp::SparseMatrix certain_values;  // One column.
};

// Collects outcomes, one at a time.
class DistributionBuilder {
 public:
  static constexpr int kNoParent = -1;

  // Once the outcomes hold `allowance` values, what they inherit is counted but no longer copied.
  DistributionBuilder(text::Lines& lines, const Program& program, const std::vector<Site>& sites,
                      std::int64_t allowance)
      : lines_(lines), program_(program), sites_(sites), allowance_(allowance) {}

  int add_distribution(std::string_view name, int label);
  [[nodiscard]] Distribution& operator[](int index) { return result_.distributions[index]; }

  // Starts an outcome that is like an earlier one, or like the core.
  void open(int distribution, double probability, int parent = kNoParent);
  // The same for a scenario. Without `inherit_all`, it is like the core from its branch on.
  void open_scenario(int distribution, double probability, Branch branch, bool inherit_all);
  // Starts a term of a continuous distribution.
  void open_term(int distribution, std::optional<Law> law);
  void set(int site, double value);
  // Ends the open outcome, if there is one.
  void close();
  [[nodiscard]] bool is_open() const { return current_ >= 0; }

  // Whether all that the outcomes inherit has been copied.
  [[nodiscard]] bool is_whole() const { return counted_sizes_.empty(); }
  Randomness finish() &&;

 private:
  // How a site is used. It has a place either among the locations or among the certain ones.
  struct Use {
    int owner = -1;
    bool is_certain = false;
    int index = 0;
    std::int64_t stated_in = -1;  // The last outcome with a record of it, counted over the file.
  };

  // A value that a scenario has only by inheritance, and that is not the core's.
  struct Omission {
    int line = 0;
    int site = 0;
    int distribution = 0;
  };

  void claim(int site);
  void look_for_omission();
  void warn_of_omission();
  void restate_certain(int site, double value, bool is_repeated);
  [[noreturn]] void refuse_variation(int site) const;
  void inherit(int parent, int stages);
  [[nodiscard]] int stage_of(lp::Entry entry) const;
  void append(lp::Entry entry);
  [[nodiscard]] lp::Entry* find(int location);
  [[nodiscard]] std::string describe(int site) const;

  text::Lines& lines_;
  const Program& program_;
  const std::vector<Site>& sites_;
  std::int64_t allowance_;
  Randomness result_;
  std::vector<Use> uses_;
  std::vector<int> positions_;  // For each location, where it was last put among the entries.
  std::vector<int> site_of_location_;
  std::optional<Omission> omission_;  // The first.
  std::int64_t outcome_count_ = 0;
  std::int64_t size_ = 0;
  // By distribution and outcome: a bound on the values of each that lacks what it inherits.
  std::map<std::pair<int, int>, int> counted_sizes_;

  // Of the open outcome.
  int current_ = -1;
  int line_ = 0;
  lp::SparseMatrix* values_ = nullptr;
  int uncopied_ = 0;
  int first_own_stage_ = 0;
  bool sorts_by_stage_ = false;  // So that a child looks at no more values than it inherits.
  // How many certain values differ from the core's, and how many of those it has yet to state.
  int changed_certainties_ = 0;
  int certainties_due_ = 0;
  bool first_scenario_is_root_ = false;
};

}  // namespace lshaped::stochastic
