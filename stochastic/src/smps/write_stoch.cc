#include <algorithm>
#include <cmath>
#include <ostream>
#include <string>
#include <utility>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/mps_file.h"
#include "lshaped/stochastic/internal/smps.h"
#include "stochastic/src/program/editable_core.h"
#include "stochastic/src/smps/targets.h"

namespace lshaped::stochastic {
namespace {

using lp::MpsRow;
using Kind = Location::Kind;

// Each factor is a block, in which every outcome states every location.
class StochWriter {
 public:
  StochWriter(const Program& program, const lp::MpsFile& file, std::ostream& out)
      : program_(program),
        core_(program.core),
        file_(file),
        out_(out),
        rhs_set_(file.rhs_set.empty() ? "RHS" : file.rhs_set),
        range_set_(file.range_set.empty() ? "RNG" : file.range_set),
        limits_(program.core, program.locations) {}

  void write() {
    out_ << "STOCH         " << core_.name << "\nBLOCKS        DISCRETE\n";
    for (std::size_t f = 0; f < program_.factors.size(); ++f)
      write_block(std::string("BLOCK").append(std::to_string(f + 1)), program_.factors[f]);
    out_ << "ENDATA\n";
  }

 private:
  void write_block(const std::string& name, const Factor& factor) {
    const Outcomes& outcomes = factor.outcomes;
    std::vector<lp::Entry> defaults;
    std::vector<int> places(program_.locations.size(), -1);
    for (const lp::Entry& entry : outcomes.values.entries) {
      if (places[entry.index] >= 0) continue;
      places[entry.index] = static_cast<int>(defaults.size());
      defaults.push_back({entry.index, program_.core_value(program_.locations[entry.index])});
    }
    for (int k = 0; k < outcomes.size(); ++k) {
      line("BL", name, program_.stage_names[factor.stage], outcomes.probabilities[k]);
      std::vector<lp::Entry> values = defaults;
      std::vector<lp::Entry> limits;
      for (const lp::Entry& entry : outcomes.values.column(k)) {
        values[places[entry.index]] = entry;
        if (program_.locations[entry.index].kind != Kind::kRhsShift) limits.push_back(entry);
      }
      limits_.set(limits);
      written_rows_.clear();
      for (const auto [location, value] : values) write_value(program_.locations[location], value);
    }
  }

  void write_value(const Location& location, double value) {
    const auto [kind, i, j] = location;
    switch (kind) {
      case Kind::kRhsShift:
        return line("", rhs_set_, core_.row_name(i), file_.rows[i].rhs + value);
      case Kind::kRowLower:
      case Kind::kRowUpper:
        return write_limits(i, kind);
      case Kind::kColumnLower:
        return line("LO", "BND", core_.column_name(j), value);
      case Kind::kColumnUpper:
        return line("UP", "BND", core_.column_name(j), value);
      case Kind::kCost:
        return line("", core_.column_name(j), core_.objective_name, value);
      case Kind::kCoefficient:
        return line("", core_.column_name(j), core_.row_name(i), value);
      case Kind::kConstant:
        return line("", rhs_set_, core_.objective_name, -value);
    }
  }

  // Limits vary by a range, or by a right-hand side that is stated as a limit and not as a shift.
  void write_limits(int i, Kind side) {
    if (std::ranges::count(written_rows_, i) > 0) return;
    written_rows_.push_back(i);
    const double lower = limits_.row_lower(i);
    const double upper = limits_.row_upper(i);
    MpsRow row = file_.rows[i];
    const auto one_sided = side == Kind::kRowUpper ? MpsRow::Kind::kLess : MpsRow::Kind::kGreater;
    if (has_placeholder(row) || (row.kind == one_sided && !row.range)) {
      row.rhs = row.kind == MpsRow::Kind::kLess ? upper : lower;
      line("", rhs_set_, core_.row_name(i), row.rhs);
    } else {
      const bool points_down = row.kind == MpsRow::Kind::kEqual && lower < row.rhs;
      row.range = points_down ? lower - upper : upper - lower;
      line("", range_set_, core_.row_name(i), *row.range);
    }
    const auto agree = [&](double a, double b) {
      return a == b || std::abs(a - b) <= kRounding * (std::abs(row.rhs) + std::abs(b));
    };
    if (!agree(lower, row.limits().first) || !agree(upper, row.limits().second))
      throw Error("a stoch file cannot state the random limits of row " + core_.row_name(i));
  }

  // In the fixed columns, so that names may hold blanks.
  void line(std::string_view type, std::string_view first, std::string_view second, double value) {
    const std::string number =
        text::format_number(std::clamp(value, -text::kInfiniteMagnitude, text::kInfiniteMagnitude));
    const std::pair<std::size_t, std::string_view> fields[] = {
        {1, type}, {4, first}, {14, second}, {24, number}};
    std::string text;
    for (const auto& [column, field] : fields) {
      text.resize(std::max(column, text.size() + 1), ' ');
      text += field;
    }
    out_ << text << '\n';
  }

  const Program& program_;
  const lp::Model& core_;
  const lp::MpsFile& file_;
  std::ostream& out_;
  std::string_view rhs_set_;
  std::string_view range_set_;
  EditableCore limits_;  // With the current outcome, but not its shifts.
  std::vector<int> written_rows_;
};

bool have_same_numbers(const lp::Model& a, const lp::Model& b) {
  return a.constant == b.constant && a.cost == b.cost && a.column_lower == b.column_lower &&
         a.column_upper == b.column_upper && a.row_lower == b.row_lower &&
         a.row_upper == b.row_upper && a.matrix.transposed() == b.matrix.transposed();
}

}  // namespace

void write_stoch(const Program& program, const std::string& core_path, std::ostream& out) {
  write_stoch_with(text::File(core_path), program, out);
}

void write_stoch_with(const text::File& core_file, const Program& program, std::ostream& out) {
  validate(program);
  if (!program.tree.parents.empty()) throw Error("a scenario tree cannot be written as blocks");
  lp::Model core;
  const lp::MpsFile file = lp::parse_core(core_file, core, {});
  if (!have_same_numbers(core, program.core)) {
    throw Error(core_file.path() + ": the program's core has other numbers, as when a stoch file " +
                "restates the first period; put them in the core file");
  }
  StochWriter(program, file, out).write();
}

}  // namespace lshaped::stochastic
