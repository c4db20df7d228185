#include <algorithm>
#include <cmath>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lshaped/lp/internal/hessian.h"
#include "lshaped/lp/internal/mps_file.h"
#include "lshaped/lp/mps.h"

namespace lshaped::lp {
namespace {

constexpr std::size_t kFixedNameWidth = 8;
constexpr std::size_t kFlushSize = 1 << 16;
constexpr const char* kOutOfReach = " must have a magnitude of 1e20 or more";

bool is_blank(char c) { return static_cast<unsigned char>(c) <= ' '; }

// Only ASCII fits, since some readers count columns in bytes and others in characters.
bool fits_fixed_field(const std::string& name) {
  return !name.empty() && name.size() <= kFixedNameWidth && name.front() != ' ' &&
         name.back() != ' ' &&
         std::ranges::all_of(name, [](char c) { return c >= ' ' && c <= '~'; });
}

// Makes each name one word, and unlike those before it.
void repair(std::vector<std::string>& names, bool keep_blanks) {
  text::NameTable taken;
  for (std::size_t k = 0; k < names.size(); ++k) {
    std::string& name = names[k];
    if (!keep_blanks) std::ranges::replace_if(name, is_blank, '_');
    while (name.empty() || taken.contains(name)) name.append("_").append(std::to_string(k));
    taken.insert(name);
  }
}

// The names to write. The objective's is the last of the rows'.
struct Names {
  std::vector<std::string> rows;
  std::vector<std::string> columns;

  explicit Names(const Model& model) {
    for (int i = 0; i < model.rows(); ++i) rows.push_back(model.row_name(i));
    rows.push_back(model.objective_name.empty() ? "OBJ" : model.objective_name);
    for (int j = 0; j < model.columns(); ++j) columns.push_back(model.column_name(j));
    for (const bool keep_blanks : {true, false}) {
      repair(rows, keep_blanks);
      repair(columns, keep_blanks);
      if (fixed()) break;
    }
  }

  [[nodiscard]] bool fixed() const {
    return std::ranges::all_of(rows, fits_fixed_field) &&
           std::ranges::all_of(columns, fits_fixed_field);
  }
};

// A range is rounded, so this takes the form of it that gives both limits back, if there is one.
MpsRow row_between(double lower, double upper) {
  using enum MpsRow::Kind;
  if (lower == upper) return {kEqual, lower};
  if (lower == -kInfinity) return {kLess, upper};
  if (upper == kInfinity) return {kGreater, lower};
  const double width = upper - lower;
  for (const double range : {width, std::nextafter(width, 0.0), std::nextafter(width, kInfinity)}) {
    for (const MpsRow row : {MpsRow{kGreater, lower, range}, MpsRow{kLess, upper, range}}) {
      if (row.limits() == std::pair(lower, upper)) return row;
    }
  }
  return {kGreater, lower, width};
}

class MpsWriter {
 public:
  MpsWriter(const Model& model, std::ostream& out)
      : model_(model), out_(out), names_(model), integer_(model.columns()) {
    for (const int j : model.integer_columns) integer_[j] = true;
    for (int i = 0; i < model.rows(); ++i) {
      const auto refuse = [&](const char* fault) {
        throw Error("row " + model.row_name(i) + fault + ", which MPS cannot state");
      };
      const double lower = text::as_limit(model.row_lower[i]);
      const double upper = text::as_limit(model.row_upper[i]);
      if (lower > upper) refuse(" has crossed limits");
      if (lower == kInfinity || upper == -kInfinity) refuse(kOutOfReach);
      rows_.push_back(row_between(lower, upper));
      if (rows_.back().range >= text::kInfiniteLimit) refuse(" has limits 1e20 or more apart");
    }
    for (int j = 0; j < model.columns(); ++j) {
      if (std::max(model.column_lower[j], -model.column_upper[j]) < text::kInfiniteLimit) continue;
      throw Error("column " + model.column_name(j) + kOutOfReach + ", which MPS cannot state");
    }
  }

  void write(const SparseMatrix& hessian = {}) {
    std::string name = model_.name.empty() ? "UNNAMED" : model_.name;
    std::ranges::replace_if(name, is_blank, '_');
    text_ = "NAME          " + name + (names_.fixed() ? "\n" : " FREE\n");
    if (model_.sense == Sense::kMaximize) text_ += "OBJSENSE\n    MAX\n";
    write_rows();
    write_columns();
    write_right_hand_sides();
    section_ = "BOUNDS\n";
    for (int j = 0; j < model_.columns(); ++j) write_bounds(j);
    if (!hessian.entries.empty()) write_triangle(hessian);
    out_ << text_ << "ENDATA\n";
  }

 private:
  // Puts each field in its fixed columns, or as near as those before it allow.
  void line(std::string_view type, std::string_view first, std::string_view second = {},
            std::string_view third = {}, std::string_view fourth = {}) {
    text_ += std::exchange(section_, {});
    const std::size_t start = text_.size();
    const std::pair<std::size_t, std::string_view> fields[] = {
        {1, type}, {4, first}, {14, second}, {24, third}, {39, fourth}};
    for (const auto& [column, field] : fields) {
      if (field.empty()) continue;
      text_.resize(std::max(start + column, text_.size() + 1), ' ');
      text_ += field;
    }
    text_ += '\n';
    if (text_.size() < kFlushSize) return;
    out_ << text_;
    text_.clear();
  }

  void line(std::string_view type, std::string_view first, std::string_view second, double value) {
    const double finite = std::clamp(value, -text::kInfiniteMagnitude, text::kInfiniteMagnitude);
    line(type, first, second, text::format_number(finite));
  }

  void write_rows() {
    static constexpr std::string_view kTypes[] = {"L", "G", "E"};
    text_ += "ROWS\n";
    line("N", names_.rows.back());
    for (int i = 0; i < model_.rows(); ++i) {
      line(kTypes[static_cast<int>(rows_[i].kind)], names_.rows[i]);
    }
  }

  void write_columns() {
    text_ += "COLUMNS\n";
    for (int j = 0; j < model_.columns(); ++j) {
      if (integer_[j] && (j == 0 || !integer_[j - 1])) write_marker("'INTORG'");
      if (model_.cost[j] != 0 || model_.matrix.column(j).empty()) {
        line("", names_.columns[j], names_.rows.back(), model_.cost[j]);
      }
      for (const auto [i, value] : model_.matrix.column(j)) {
        line("", names_.columns[j], names_.rows[i], value);
      }
      if (integer_[j] && (j + 1 == model_.columns() || !integer_[j + 1])) write_marker("'INTEND'");
    }
  }

  void write_marker(std::string_view kind) { line("", "MARKER", "'MARKER'", "", kind); }

  void write_right_hand_sides() {
    text_ += "RHS\n";
    if (model_.constant != 0) line("", "RHS", names_.rows.back(), -model_.constant);
    for (int i = 0; i < model_.rows(); ++i) {
      if (rows_[i].rhs != 0) line("", "RHS", names_.rows[i], rows_[i].rhs);
    }
    section_ = "RANGES\n";
    for (int i = 0; i < model_.rows(); ++i) {
      if (const auto range = rows_[i].range) line("", "RNG", names_.rows[i], *range);
    }
  }

  // States whatever readers disagree on: a zero below a negative bound, and an integer's infinity.
  void write_bounds(int j) {
    const std::string& name = names_.columns[j];
    const double lower = text::as_limit(model_.column_lower[j]);
    const double upper = text::as_limit(model_.column_upper[j]);
    if (lower == upper) {
      line("FX", "BND", name, lower);
    } else if (lower == -kInfinity) {
      line(upper == kInfinity ? "FR" : "MI", "BND", name);
    } else if (lower != 0 || upper < 0) {
      line("LO", "BND", name, lower);
    }
    if (upper < kInfinity && upper != lower) line("UP", "BND", name, upper);
    if (upper == kInfinity && lower > -kInfinity && integer_[j]) line("PL", "BND", name);
  }

  void write_triangle(const SparseMatrix& hessian) {
    section_ = "QUADOBJ\n";
    for (int j = 0; j < hessian.columns(); ++j) {
      for (const auto [i, value] : hessian.column(j)) {
        if (i >= j) line("", names_.columns[j], names_.columns[i], value);
      }
    }
  }

  const Model& model_;
  std::ostream& out_;
  Names names_;
  std::vector<bool> integer_;
  std::vector<MpsRow> rows_;
  std::string text_;
  std::string_view section_;  // A header that is written only if a line follows it.
};

}  // namespace

void write_mps(const Model& model, std::ostream& out) {
  validate(model);
  MpsWriter(model, out).write();
}

void write_qps(const QuadraticModel& model, std::ostream& out) {
  validate(model.linear);
  validate_hessian(model);
  MpsWriter(model.linear, out).write(model.hessian);
}

}  // namespace lshaped::lp
