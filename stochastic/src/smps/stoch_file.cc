#include "stochastic/src/smps/stoch_file.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <string>
#include <unordered_map>
#include <utility>

#include "stochastic/src/continuous/law.h"

namespace lshaped::stochastic {
namespace {

using text::matches;
using text::matches_any;

constexpr int kAbsent = text::NameTable::kAbsent;
static_assert(kAbsent == Distribution::kUnlabelled);
// Few files spend fewer bytes on a value. Memory that is reserved but not used costs nothing.
constexpr std::size_t kBytesPerValue = 16;
constexpr std::int64_t kFewValues = 1 << 20;

std::optional<Law::Kind> law_named(std::string_view word) {
  if (matches(word, "UNIFORM")) return Law::Kind::kUniform;
  if (matches(word, "NORMAL")) return Law::Kind::kNormal;
  if (matches(word, "GAMMA")) return Law::Kind::kGamma;
  if (matches(word, "BETA")) return Law::Kind::kBeta;
  if (matches_any(word, {"LOGNORM", "LOGNORMAL"})) return Law::Kind::kLognormal;
  return std::nullopt;
}

class StochParser {
 public:
  StochParser(text::Lines& lines, const lp::MpsFile& core, const Periods& periods,
              const Program& program, bool inherit_from_core, std::int64_t allowance,
              std::set<int>& unlimited_rows)
      : lines_(lines),
        core_(core),
        periods_(periods),
        inherit_from_core_(inherit_from_core),
        targets_(lines, core, program, unlimited_rows),
        builder_(lines, program, targets_.sites(), allowance) {}

  // Nothing if the allowance of values ran out.
  std::optional<StochFile> parse() && {
    if (!lines_.next()) lines_.fail("the file is empty");
    const bool has_title = matches_any(lines_[0], {"STOCH", "NAME"});
    if (has_title && next()) {
      lines_.fail("expected a section's header, but found '{}'", {lines_[0]});
    }
    while (!ended_ && !matches(lines_[0], "ENDATA")) read_section();
    if (!has_title) lines_.diagnostics().warn(1, "the STOCH line is missing");
    if (ended_ && has_title && !lines_.ends_in_line_break()) {
      lines_.fail("the file ends within a line, without ENDATA; is it cut short?");
    }
    if (!builder_.is_whole()) return std::nullopt;
    StochFile file = {std::move(builder_).finish(), !ended_};
    look_past_end();
    return file;
  }

 private:
  // Moves to the next line of data. False on a header, and at the end of the file.
  bool next() {
    ended_ = !lines_.next();
    if (ended_ || lines_.is_header()) return false;
    core_.drop_comment(lines_);
    return true;
  }

  void refuse_unsupported() const {
    if (matches_any(lines_[0],
                    {"CHANCE", "ICC", "SIMPLE", "ROBUST", "PLINQUAD", "NODES", "DISTRIB"})) {
      lines_.fail("the {} section is not supported yet", {lines_[0]});
    }
  }

  [[nodiscard]] bool at_section() const {
    return matches_any(lines_[0], {"INDEP", "BLOCKS", "SCENARIOS"});
  }

  void look_past_end() {
    while (lines_.next()) {
      if (!lines_.is_header()) continue;
      refuse_unsupported();
      if (at_section()) lines_.warn(lp::kPastEndWarning, {lines_[0]});
    }
  }

  void read_section() {
    const std::string_view section = lines_[0];
    refuse_unsupported();
    if (!at_section()) lines_.fail("unknown section '{}' in a stoch file", {section});
    read_keywords();
    if (matches(section, "INDEP")) {
      while (next()) read_independent();
    } else if (is_linear_) {
      while (next()) read_linear_block();
    } else if (matches(section, "BLOCKS")) {
      while (next()) opens("BL") ? open_block() : read_values("BL");
    } else {
      while (next()) opens("SC") ? open_scenario() : read_values("SC");
    }
    builder_.close();
  }

  void read_keywords() {
    modifier_ = Modifier::kReplace;
    const std::string_view kind = lines_.size() > 1 ? lines_[1] : "";
    law_ = matches(lines_[0], "INDEP") ? law_named(kind) : std::nullopt;
    is_linear_ = matches(lines_[0], "BLOCKS") && matches_any(kind, {"LINTR", "LINTRAN"});
    for (int field = law_ || is_linear_ ? 2 : 1; field < lines_.size(); ++field) {
      const std::string_view word = lines_[field];
      if (matches(word, "ADD")) {
        modifier_ = Modifier::kAdd;
      } else if (matches(word, "MULTIPLY")) {
        modifier_ = Modifier::kMultiply;
      } else if (!matches_any(word, {"DISCRETE", "REPLACE"})) {
        lines_.fail(field == 1 ? "{} {} is not supported" : "{} has the unknown modifier '{}'",
                    {lines_[0], word});
      }
    }
  }

  // Whether the line starts an outcome, and is not a record of a column that is named so.
  [[nodiscard]] bool opens(std::string_view keyword) const {
    if (!matches(lines_[0], keyword)) return false;
    return lines_.size() < 3 || !core_.column_names.contains(lines_[0]) ||
           !core_.row_names.contains(lines_[1]) || !lines_.is_number(2) ||
           (lines_.size() > 3 && !core_.row_names.contains(lines_[3]));
  }

  [[nodiscard]] double probability(int field) const {
    const double value = lines_.number(field);
    if (value < 0) lines_.fail("the probability {} is negative", {lines_[field]});
    if (std::isinf(value)) lines_.fail("the probability {} is infinite", {lines_[field]});
    return value;
  }

  // Makes one field of a period's name with blanks, if that is what stands from the given field on,
  // with so many fields after it.
  void join_period(int field, int after) {
    const int last = lines_.size() - 1 - after;
    if (last > field && periods_.find(lines_.between(field, last)) != kAbsent) {
      lines_.join(field, last);
    }
  }

  int label(int field) {
    const int stage = periods_.find(lines_[field]);
    if (stage == kAbsent) lines_.warn("ignoring the unknown period '{}'", {lines_[field]});
    return stage;
  }

  // Makes the distribution if `index` is absent. All its outcomes must be in one period.
  void enter(int& index, std::string_view name, int stage) {
    if (index == kAbsent) index = builder_.add_distribution(name, stage);
    const Distribution& first = builder_[index];
    if (stage == kAbsent || stage == first.label) return;
    const std::string line = std::to_string(first.line);
    if (first.label != kAbsent) lines_.fail("'{}' has another period on line {}", {name, line});
    if (periods_.size() > 2) {
      lines_.fail("'{}' has a period here, but no known one on line {}", {name, line});
    }
  }

  void set(int target_index, int field) {
    const Target& target = targets_[target_index];
    const double number = lines_.number(field);
    if (is_linear_) return set_term(target, number);
    for (int k = 0; k < target.count; ++k) {
      builder_.set(target.sites[k], targets_.value(target, k, modifier_, number));
    }
  }

  // The modifier's own constant goes to the first term.
  void set_term(const Target& target, double number) {
    if (target.kind == Target::Kind::kRange) {
      lines_.fail("a range cannot have a continuous distribution");
    }
    for (int k = 0; k < target.count; ++k) {
      const double value = builder_[continuous_].terms.size() == 1
                               ? targets_.value(target, k, modifier_, number)
                               : targets_.rate(target, k, modifier_) * number;
      if (!std::isfinite(value)) lines_.fail("the value must be finite here");
      builder_.set(target.sites[k], value);
    }
  }

  // Its parameters are in the given field and in the last.
  [[nodiscard]] Law read_law(Law::Kind kind, int field) const {
    const Law law{kind, lines_.number(field), lines_.number(lines_.size() - 1)};
    if (const char* fault = fault_of(law)) lines_.fail("the distribution {}", {fault});
    return law;
  }

  void open_continuous(std::string_view name, int stage) {
    continuous_ = builder_.add_distribution(name, stage);
    builder_.open_term(continuous_, std::nullopt);
  }

  void read_linear_block() {
    if (opens("BL")) {
      join_period(2, 0);
      if (lines_.size() != 2 && lines_.size() != 3) {
        lines_.fail("expected BL, a block's name and its period");
      }
      return open_continuous(lines_[1], lines_.size() == 3 ? label(2) : kAbsent);
    }
    if (!builder_.is_open()) lines_.fail("a value comes before the first BL line");
    if (opens("RV")) return open_variable();
    // A location of the first list need not have a constant.
    const int column_field = targets_.bound_column_field();
    if (builder_[continuous_].terms.size() > 1 || lines_.size() != std::max(column_field, 1) + 1) {
      return read_values("BL");
    }
    set_term(targets_[find_target(column_field)], 0);
  }

  void open_variable() {
    join_period(3, 0);
    join_period(4, 1);
    if (lines_.size() >= 3 && lines_.size() <= 4 && matches(lines_[2], "CONSTANT")) {
      return builder_.open_term(continuous_, std::nullopt);
    }
    if (lines_.size() != 5 && lines_.size() != 6) {
      lines_.fail("expected RV, a name, a distribution, a number, perhaps a period, and a number");
    }
    const std::optional<Law::Kind> kind = law_named(lines_[2]);
    if (!kind) lines_.fail("unknown distribution '{}'", {lines_[2]});
    if (lines_.size() == 6) enter(continuous_, builder_[continuous_].name, label(4));
    builder_.open_term(continuous_, read_law(*kind, 3));
  }

  int find_target(int column_field) {
    return column_field > 0 ? targets_.find_bound(column_field) : targets_.find_entry(1);
  }

  void read_independent() {
    const int column_field = targets_.bound_column_field();
    const int field = std::max(column_field, 1) + 1;
    join_period(field + 1, 1);
    const int rest = lines_.size() - field;
    if (rest != 2 && rest != 3) {
      lines_.fail(law_ ? "expected a location, a parameter, perhaps a period, and a parameter"
                       : "expected a location, a value, perhaps a period, and a probability");
    }
    const int target = find_target(column_field);
    if (law_) {
      const Law law = read_law(*law_, field);
      open_continuous(lines_[field - 1], rest == 3 ? label(field + 1) : kAbsent);
      set_term(targets_[target], 0);
      builder_.open_term(continuous_, law);
      return set_term(targets_[target], 1);
    }
    int& index = variables_.try_emplace(target, kAbsent).first->second;
    enter(index, lines_[field - 1], rest == 3 ? label(field + 1) : kAbsent);
    builder_.open(index, probability(lines_.size() - 1));
    set(target, field);
  }

  void open_block() {
    join_period(2, 1);
    if (lines_.size() != 3 && lines_.size() != 4) {
      lines_.fail("expected BL, a block's name, its period and a probability");
    }
    int& index = blocks_.try_emplace(lines_[1], kAbsent).first->second;
    const int parent = index == kAbsent ? DistributionBuilder::kNoParent : 0;
    enter(index, lines_[1], lines_.size() == 4 ? label(2) : kAbsent);
    builder_.open(index, probability(lines_.size() - 1), parent);
  }

  void open_scenario() {
    join_period(4, 0);
    join_period(4, 1);
    // SCIP adds a lower bound on the scenario's cost.
    if (lines_.size() == 6 && lines_.is_number(5)) lines_.truncate(5);
    if (lines_.size() != 5 && (lines_.size() != 4 || periods_.size() > 2)) {
      lines_.fail("expected SC, a scenario's name, its parent, its probability and its period");
    }
    if (scenarios_ == kAbsent) {
      scenarios_ = builder_.add_distribution("SCENARIOS", kAbsent);
      builder_[scenarios_].outcomes.values.entries.reserve(lines_.bytes_left() / kBytesPerValue);
    }
    const Branch branch = {scenario_parent(), lines_.size() == 5 ? branching_stage() : 1};
    if (!scenario_names_.insert(lines_[1]).second) {
      lines_.fail("scenario '{}' is declared twice", {lines_[1]});
    }
    builder_.open_scenario(scenarios_, probability(3), branch, !inherit_from_core_);
  }

  [[nodiscard]] int scenario_parent() const {
    const std::string_view name = lines_[2];
    if (const int parent = scenario_names_.find(name); parent != kAbsent) return parent;
    if (matches_any(name, {"ROOT", "'ROOT'", "\"ROOT\""})) return Branch::kCore;
    if (name == lines_[1]) lines_.fail("scenario '{}' is its own parent", {name});
    lines_.fail("the parent '{}' is neither ROOT nor an earlier scenario", {name});
  }

  int branching_stage() {
    if (periods_.size() > 2 && periods_.find(lines_[4]) == kAbsent) {
      lines_.fail("unknown period '{}'", {lines_[4]});
    }
    const int stage = label(4);
    return stage == kAbsent ? 1 : stage;
  }

  void read_values(std::string_view opener) {
    if (!builder_.is_open()) lines_.fail("a value comes before the first {} line", {opener});
    if (const int field = targets_.bound_column_field(); field > 0) {
      if (lines_.size() != field + 2) lines_.fail("expected a bound's type, set, column and value");
      set(targets_.find_bound(field), field + 1);
      return;
    }
    if (lines_.size() < 3 || lines_.size() % 2 == 0) {
      lines_.fail("expected a column or set, then pairs of a row and a value");
    }
    for (int field = 1; field < lines_.size(); field += 2) {
      set(targets_.find_entry(field), field + 1);
    }
  }

  text::Lines& lines_;
  const lp::MpsFile& core_;
  const Periods& periods_;
  bool inherit_from_core_;
  Targets targets_;
  DistributionBuilder builder_;
  Modifier modifier_ = Modifier::kReplace;
  std::optional<Law::Kind> law_;  // Of a continuous INDEP section.
  bool is_linear_ = false;        // In BLOCKS LINTR.
  int continuous_ = kAbsent;      // The latest continuous distribution.
  bool ended_ = false;
  // The distribution of each independent target, of each block, and of the scenarios.
  std::unordered_map<int, int> variables_;
  std::unordered_map<std::string_view, int> blocks_;
  int scenarios_ = kAbsent;
  text::NameTable scenario_names_;
};

}  // namespace

StochFile parse_stoch(text::Lines& lines, const lp::MpsFile& core, const Periods& periods,
                      const Program& program, bool inherit_from_core) {
  const text::Lines start = lines;
  std::set<int> unlimited_rows;
  const auto parse = [&](std::int64_t allowance) {
    lines = start;
    return StochParser(lines, core, periods, program, inherit_from_core, allowance, unlimited_rows)
        .parse();
  };
  // By inheritance a small file can stand for gigabytes. Such a file is first only counted, so that
  // one beyond the limit is refused before the memory is taken.
  if (auto file = parse(kFewValues + static_cast<std::int64_t>(lines.bytes_left()));
      file && unlimited_rows.empty()) {
    return std::move(*file);
  }
  return *parse(std::numeric_limits<std::int64_t>::max());
}

}  // namespace lshaped::stochastic
