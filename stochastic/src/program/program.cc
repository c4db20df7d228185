#include "lshaped/stochastic/program.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/requirements.h"
#include "stochastic/src/continuous/law.h"
#include "stochastic/src/program/locations.h"
#include "stochastic/src/program/shape.h"

namespace lshaped::stochastic {
namespace {

using Kind = Location::Kind;

bool is_index(int index, std::size_t size) {
  return index >= 0 && static_cast<std::size_t>(index) < size;
}

[[noreturn]] void refuse(const char* what, std::size_t index, const std::string& fault) {
  throw Error(std::string(what) + ' ' + std::to_string(index) + ' ' + fault);
}

void validate_stages(const Program& program) {
  const lp::Model& core = program.core;
  if (program.stage_names.empty()) throw Error("the program has no stages");
  if (std::ssize(program.row_stages) != core.rows() ||
      std::ssize(program.column_stages) != core.columns()) {
    throw Error("row_stages and column_stages need one element for each row and column");
  }
  for (int i = 0; i < core.rows(); ++i) {
    if (!is_index(program.row_stages[i], program.stages())) {
      throw Error("row " + core.row_name(i) + " has a stage that is out of range");
    }
  }
  for (int j = 0; j < core.columns(); ++j) {
    if (!is_index(program.column_stages[j], program.stages())) {
      throw Error("column " + core.column_name(j) + " has a stage that is out of range");
    }
    for (const auto [i, value] : core.matrix.column(j)) {
      if (program.row_stages[i] >= program.column_stages[j]) continue;
      throw Error("row " + core.row_name(i) + " uses column " + core.column_name(j) +
                  ", of a later stage");
    }
  }
}

bool has_row(Kind kind) {
  return kind == Kind::kRhsShift || kind == Kind::kRowLower || kind == Kind::kRowUpper ||
         kind == Kind::kCoefficient;
}

bool has_column(Kind kind) {
  return kind == Kind::kCoefficient || (kind != Kind::kConstant && !has_row(kind));
}

void validate_locations(const Program& program) {
  std::vector<std::tuple<Kind, int, int, std::size_t>> sorted;
  for (std::size_t k = 0; k < program.locations.size(); ++k) {
    const auto [kind, row, column] = program.locations[k];
    if (!(has_row(kind) ? is_index(row, program.core.rows()) : row == -1) ||
        !(has_column(kind) ? is_index(column, program.core.columns()) : column == -1)) {
      refuse("location", k, "has a row or column that is out of range for its kind");
    }
    if (program.stage_of(program.locations[k]) == 0) refuse("location", k, "is in the first stage");
    if (kind == Kind::kCoefficient && program.row_stages[row] < program.column_stages[column]) {
      refuse("location", k, "puts a column in a row of an earlier stage");
    }
    sorted.emplace_back(kind, row, column, k);
  }
  std::ranges::sort(sorted);
  for (std::size_t k = 1; k < sorted.size(); ++k) {
    const std::size_t earlier = std::get<3>(sorted[k - 1]);
    const std::size_t later = std::get<3>(sorted[k]);
    if (program.locations[earlier] == program.locations[later]) {
      refuse("location", later, "repeats location " + std::to_string(earlier));
    }
  }
}

bool has_columns(const lp::SparseMatrix& matrix, int columns) {
  return matrix.columns() == columns && matrix.starts.front() == 0 &&
         matrix.starts.back() == std::ssize(matrix.entries) &&
         std::ranges::is_sorted(matrix.starts);
}

// Checks what factors and trees have in common, and notes who sets each location.
class OutcomeChecker {
 public:
  explicit OutcomeChecker(const Program& program)
      : program_(program), last_outcome_(program.locations.size(), -1) {}

  static bool is_well_formed(const Outcomes& outcomes) {
    return outcomes.size() > 0 && has_columns(outcomes.values, outcomes.size());
  }

  void begin_factor() { first_of_factor_ = count_; }

  // What is wrong with outcome k, if its locations must lie in these stages; or null.
  const char* fault(const Outcomes& outcomes, int k, int first_stage, int last_stage) {
    const double probability = outcomes.probabilities[k];
    if (!std::isfinite(probability) || probability < 0) {
      return "has a probability that is negative or not finite";
    }
    for (const auto [index, value] : outcomes.values.column(k)) {
      if (!is_index(index, last_outcome_.size())) return "sets a location that is out of range";
      const Location& location = program_.locations[index];
      const int stage = program_.stage_of(location);
      const std::int64_t last = std::exchange(last_outcome_[index], count_);
      if (last == count_) return "sets a location twice";
      if (last >= 0 && last < first_of_factor_) return "shares a location with another factor";
      if (stage < first_stage || stage > last_stage) return "sets a location of the wrong stage";
      if (!may_take(location.kind, value)) return "has a value that is NaN or wrongly infinite";
    }
    ++count_;
    return nullptr;
  }

 private:
  const Program& program_;
  std::int64_t count_ = 0;  // Of the outcomes so far, in all factors.
  std::int64_t first_of_factor_ = 0;
  std::vector<std::int64_t> last_outcome_;
};

void validate_continuous_factors(const Program& program, OutcomeChecker& checker) {
  for (std::size_t f = 0; f < program.continuous_factors.size(); ++f) {
    const ContinuousFactor& factor = program.continuous_factors[f];
    const auto require = [f](bool holds, const char* fault) {
      if (!holds) refuse("continuous factor", f, fault);
    };
    require(factor.stage >= 1 && factor.stage < program.stages(), "has a stage out of range");
    require(!factor.locations.empty(), "has no locations");
    for (const Law& law : factor.laws) require(fault_of(law) == nullptr, fault_of(law));

    Outcomes places{.probabilities = {1}};
    for (const int location : factor.locations) places.values.entries.push_back({location, 0});
    places.values.close_column();
    checker.begin_factor();
    const char* fault = checker.fault(places, 0, factor.stage, program.stages() - 1);
    require(fault == nullptr, fault);
    if (factor.sampler) continue;

    require(factor.constants.size() == factor.locations.size() &&
                has_columns(factor.loadings, static_cast<int>(factor.laws.size())),
            "needs a constant for each location, and a column of loadings for each law");
    for (const double constant : factor.constants)
      require(std::isfinite(constant), "has a constant that is not finite");
    const std::string owner = "continuous factor " + std::to_string(f) + ", variable";
    lp::EntryChecker loadings(owner.c_str(), "location", static_cast<int>(factor.locations.size()));
    for (int k = 0; k < factor.loadings.columns(); ++k)
      loadings.check(k, factor.loadings.column(k));
  }
}

void validate_factors(const Program& program) {
  OutcomeChecker checker(program);
  for (std::size_t f = 0; f < program.factors.size(); ++f) {
    const auto& [stage, outcomes] = program.factors[f];
    if (stage < 1 || stage >= program.stages()) refuse("factor", f, "has a stage out of range");
    if (!OutcomeChecker::is_well_formed(outcomes)) {
      refuse("factor", f, "needs outcomes, each with a probability and a column of values");
    }
    checker.begin_factor();
    for (int k = 0; k < outcomes.size(); ++k) {
      if (const char* fault = checker.fault(outcomes, k, stage, program.stages() - 1)) {
        refuse("factor", f, fault + (" in outcome " + std::to_string(k)));
      }
    }
  }
  validate_continuous_factors(program, checker);
}

void validate_tree(const Program& program) {
  const auto& [parents, nodes] = program.tree;
  if (parents.empty() && nodes.size() == 0) return;
  if (!program.factors.empty() || !program.continuous_factors.empty())
    throw Error("a program cannot have both factors and a tree");
  if (!OutcomeChecker::is_well_formed(nodes) || std::ssize(parents) != nodes.size()) {
    throw Error("each node of the tree needs a parent, a probability and a column of values");
  }
  if (parents[0] != -1 || nodes.probabilities[0] != 1 || !nodes.values.column(0).empty()) {
    throw Error("the tree's root needs the parent -1, the probability 1 and no values");
  }
  OutcomeChecker checker(program);
  std::vector<int> stages(parents.size());
  std::vector<bool> has_child(parents.size());
  for (int n = 1; n < nodes.size(); ++n) {
    if (!is_index(parents[n], n)) refuse("node", n, "does not come after its parent");
    has_child[parents[n]] = true;
    stages[n] = stages[parents[n]] + 1;
    if (stages[n] >= program.stages()) refuse("node", n, "lies beyond the last stage");
    if (const char* fault = checker.fault(nodes, n, stages[n], stages[n])) refuse("node", n, fault);
  }
  for (int n = 0; n < nodes.size(); ++n) {
    if (!has_child[n] && stages[n] + 1 < program.stages()) {
      refuse("node", n, "is a leaf before the last stage");
    }
  }
}

}  // namespace

std::string describe(const lp::Model& core, const Location& location) {
  const auto [kind, row, column] = location;
  const std::string of_row = row < 0 ? "" : "row '" + core.row_name(row) + "'";
  const std::string of_column = column < 0 ? "" : "column '" + core.column_name(column) + "'";
  if (kind == Kind::kCoefficient) return "the entry of " + of_column + " in " + of_row;
  if (kind == Kind::kCost) return "the cost of " + of_column;
  if (kind == Kind::kConstant) return "the objective's constant";
  if (kind == Kind::kRhsShift) return "the right-hand side of " + of_row;
  const bool is_lower = kind == Kind::kRowLower || kind == Kind::kColumnLower;
  return (is_lower ? "the lower limit of " : "the upper limit of ") + of_row + of_column;
}

double Program::scenarios() const {
  if (!continuous_factors.empty()) return kInfinity;
  if (tree.parents.empty()) {
    double product = 1;
    for (const Factor& factor : factors) product *= factor.outcomes.size();
    return product;
  }
  std::vector<bool> is_leaf(tree.parents.size(), true);
  for (std::size_t n = 1; n < tree.parents.size(); ++n) is_leaf[tree.parents[n]] = false;
  return static_cast<double>(std::count(is_leaf.begin(), is_leaf.end(), true));
}

int Program::stage_of(const Location& location) const {
  if (has_row(location.kind)) return row_stages[location.row];
  return has_column(location.kind) ? column_stages[location.column] : stages() - 1;
}

double value_in(const lp::Model& core, const Location& location) {
  switch (location.kind) {
    case Kind::kRhsShift:
      return 0;
    case Kind::kRowLower:
      return core.row_lower[location.row];
    case Kind::kRowUpper:
      return core.row_upper[location.row];
    case Kind::kColumnLower:
      return core.column_lower[location.column];
    case Kind::kColumnUpper:
      return core.column_upper[location.column];
    case Kind::kCost:
      return core.cost[location.column];
    case Kind::kConstant:
      return core.constant;
    case Kind::kCoefficient:
      break;
  }
  const std::span<const lp::Entry> column = core.matrix.column(location.column);
  const auto entry = std::ranges::find(column, location.row, &lp::Entry::index);
  return entry == column.end() ? 0 : entry->value;
}

double Program::core_value(const Location& location) const { return value_in(core, location); }

std::vector<int> Program::first_stage_columns() const { return in_stages(column_stages, 0, 0); }

void validate(const Program& program, Accept accept) {
  lp::validate(program.core);
  validate_stages(program);
  validate_locations(program);
  validate_factors(program);
  validate_tree(program);
  if (accept == Accept::kContinuous || program.continuous_factors.empty()) return;
  const int first = program.continuous_factors.front().locations.front();
  throw Error(describe(program.core, program.locations[first]) +
              " has a continuous distribution, so its scenarios cannot be listed; use a sample");
}

}  // namespace lshaped::stochastic
