#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "lp/src/lp_format/expressions.h"
#include "lp/src/lp_format/lp_core.h"
#include "lp/src/lp_format/tokens.h"
#include "lshaped/base/internal/text/lines.h"
#include "lshaped/lp/lp_format.h"

namespace lshaped::lp {
namespace {

using enum Token::Kind;

// What relations say of a row or a column. A line of 0 means that none set that side.
struct Limits {
  double lower = -kInfinity;
  double upper = kInfinity;
  int lower_line = 0;
  int upper_line = 0;
};

struct Row {
  std::string_view label;    // Empty for a row without one.
  bool is_repeated = false;  // An earlier row has the label.
  Limits limits;
};

struct Column {
  Limits limits = {.lower = 0};
  bool is_integer = false;
  bool is_binary = false;
};

// The same relation, with its sides swapped.
Token mirrored(Token relation) {
  if (relation.kind != kEqual) relation.kind = relation.kind == kLess ? kGreater : kLess;
  return relation;
}

// The row as MPS would state it. A range runs up from its right-hand side.
MpsRow mps_row(const Limits& limits) {
  using Kind = MpsRow::Kind;
  const auto [lower, upper, lower_line, upper_line] = limits;
  if (lower == upper) return {Kind::kEqual, lower};
  if (lower == -kInfinity && upper_line > 0) return {Kind::kLess, upper};
  if (upper == kInfinity) return {Kind::kGreater, lower};
  return {Kind::kGreater, lower, upper - lower};
}

class LpParser {
 public:
  explicit LpParser(const text::File& file)
      : tokens_(file, column_names_), expressions_(tokens_, column_names_) {}

  QuadraticModel parse(const WarningHandler& warn) {
    read_objective();
    while (!tokens_.at(kEnd)) read_section();
    tokens_.require_last();
    finish_columns();
    name_rows();
    tokens_.diagnostics().deliver_warnings(warn);
    return {std::move(model_), expressions_.hessian()};
  }

  MpsFile parse_core(Model& model, const WarningHandler& warn) {
    QuadraticModel whole = parse(warn);
    if (!whole.hessian.entries.empty()) {
      fail(objective_line_, "quadratic terms are not supported where the model must be linear");
    }
    model = std::move(whole.linear);
    if (model.objective_name.empty()) model.objective_name = "obj";
    MpsFile file = {.column_names = column_names_, .is_core = true};
    while (std::ranges::count(model.row_names, model.objective_name) > 0) {
      model.objective_name += '_';
    }
    file.row_names.insert(model.objective_name);
    file.row_of_name.push_back(MpsFile::kObjective);
    for (int i = 0; i < model.rows(); ++i) {
      file.row_names.insert(model.row_names[i]);
      file.row_of_name.push_back(i);
      file.rows.push_back(mps_row(rows_[i].limits));
    }
    for (const Column& column : columns_) {
      file.lower_given.push_back(column.limits.lower_line > 0 || column.is_binary);
    }
    return file;
  }

 private:
  void read_objective() {
    if (!tokens_.at_keyword()) tokens_.fail_expecting("Minimize or Maximize");
    if (tokens_.take().kind == kMaximize) model_.sense = Sense::kMaximize;
    if (tokens_.at(kLabel)) model_.objective_name = tokens_.take().text;
    objective_line_ = tokens_.current().line;
    objective_ = expressions_.read_objective();
    if (std::abs(objective_.constant) >= text::kInfiniteMagnitude) {
      fail(objective_line_, "the objective's constant is infinite");
    }
    if (tokens_.at(kLabel)) {
      tokens_.fail("expected Subject To before '{}'; there can be only one objective",
                   {tokens_.current().text});
    }
    if (!tokens_.at_keyword()) tokens_.fail_expecting("+, - or Subject To");
  }

  void read_section() {
    const Token keyword = tokens_.take();
    while (!tokens_.at_keyword()) {
      if (keyword.kind == kConstraints) {
        read_constraint();
      } else if (keyword.kind == kBounds) {
        read_bound();
      } else if (keyword.kind == kUnsupported) {
        fail(keyword.line, "the {} section is not supported", {keyword.text});
      } else {
        read_integer(keyword.kind == kBinary);
      }
    }
  }

  void read_integer(bool is_binary) {
    Column& column = read_column();
    column.is_integer = true;
    column.is_binary |= is_binary;
  }

  [[nodiscard]] bool at_relation() const {
    return tokens_.at(kLess) || tokens_.at(kGreater) || tokens_.at(kEqual);
  }

  Token read_relation(std::string_view expected) {
    if (!at_relation()) tokens_.fail_expecting(expected);
    return tokens_.take();
  }

  // The row or column, plus a constant, stands on the relation's left, and the value on its right.
  void impose(const Token& relation, double value, Limits& limits, double constant = 0) {
    value = text::as_limit(text::as_limit(value) - constant);
    if (relation.kind != kLess) {
      limits.lower = value;
      limits.lower_line = relation.line;
    }
    if (relation.kind != kGreater) {
      limits.upper = value;
      limits.upper_line = relation.line;
    }
    if (!(limits.lower < kInfinity && limits.upper > -kInfinity)) {
      fail(relation.line, "no number can meet this infinite limit");
    }
  }

  // The second relation of a range, if there is one.
  void read_far_side(const Token& first, double constant, Limits& limits) {
    if (!at_relation()) return;
    if (first.kind == kEqual || !tokens_.at(first.kind)) {
      tokens_.fail("a range needs <= twice, or >= twice");
    }
    const Token second = tokens_.take();
    impose(second, expressions_.read_number(), limits, constant);
  }

  void read_constraint() {
    Row& row = rows_.emplace_back();
    if (tokens_.at(kLabel)) {
      const Token label = tokens_.take();
      row.label = label.text;
      row.is_repeated = !row_names_.insert(row.label).second;
      if (row.is_repeated) {
        tokens_.diagnostics().warn(label.line,
                                   "row '{}' is declared twice; keeping both, and adding its "
                                   "number to the name of the second",
                                   {row.label});
      }
    }
    const bool is_empty = at_relation();  // As Gurobi writes a row without terms.
    Expression sum = expressions_.read_linear();
    const Token relation = read_relation("+, -, <=, >= or =");
    if (is_empty || !sum.terms.empty()) {
      if (tokens_.at(kName)) refuse_right_side();
      impose(relation, expressions_.read_number(), row.limits, sum.constant);
    } else {
      sum = read_after_number(sum.constant, relation, row.limits);
    }
    if (!tokens_.current().starts_line && !tokens_.at(kLabel)) refuse_right_side();

    model_.add_row(row.limits.lower, row.limits.upper);
    std::erase_if(sum.terms, [](const Entry& term) { return term.value == 0; });
    by_rows_.add_column(sum.terms);
  }

  // The rest of `number <= number`, of `number <= sum` or of a range.
  Expression read_after_number(double left, const Token& relation, Limits& limits) {
    if (tokens_.at(kLabel) || tokens_.at_keyword()) tokens_.fail_expecting("a number or a column");
    Expression sum = expressions_.read_after_relation(relation.line);
    if (sum.terms.empty() && (!at_relation() || tokens_.current().starts_line)) {
      impose(relation, sum.constant, limits, left);
    } else {
      impose(mirrored(relation), left, limits, sum.constant);
      read_far_side(relation, sum.constant, limits);
    }
    return sum;
  }

  [[noreturn]] void refuse_right_side() const {
    tokens_.fail("the right-hand side must be one number, but has '{}'", {tokens_.current().text});
  }

  void read_bound() {
    if (!tokens_.at(kName)) {
      const double value = expressions_.read_number();
      const Token relation = read_relation("<=, >= or = in a bound");
      Limits& limits = read_column().limits;
      impose(mirrored(relation), value, limits);
      return read_far_side(relation, 0, limits);
    }
    Limits& limits = read_column().limits;
    if (tokens_.at(kName) && text::matches(tokens_.current().text, "FREE")) {
      limits = {.lower_line = tokens_.take().line};
    } else {
      const Token relation = read_relation("<=, >=, = or free in a bound");
      impose(relation, expressions_.read_number(), limits);
    }
  }

  Column& read_column() {
    const Token name = tokens_.current();
    const int known = column_names_.size();
    const int column = expressions_.read_column();
    if (column == known) {
      tokens_.diagnostics().warn(name.line, kUnusedColumnWarning, {name.text});
    }
    columns_.resize(column_names_.size());
    return columns_[column];
  }

  void finish_columns() {
    columns_.resize(column_names_.size());
    for (int j = 0; j < column_names_.size(); ++j) {
      const auto& [limits, is_integer, is_binary] = columns_[j];
      if (limits.upper < 0 && limits.lower_line == 0) {
        tokens_.diagnostics().warn(limits.upper_line,
                                   "column '{}' has a negative upper bound, and keeps the lower "
                                   "bound 0; to remove that, write -inf <= before it",
                                   {column_names_[j]});
      }
      model_.column_lower.push_back(is_binary ? std::max(limits.lower, 0.0) : limits.lower);
      model_.column_upper.push_back(is_binary ? std::min(limits.upper, 1.0) : limits.upper);
      if (is_integer) model_.integer_columns.push_back(j);
    }
    model_.column_names.assign(column_names_.names().begin(), column_names_.names().end());
    model_.constant = objective_.constant;
    model_.cost.resize(columns_.size());
    for (const auto [j, value] : objective_.terms) model_.cost[j] = value;
    by_rows_.rows = column_names_.size();
    model_.matrix = by_rows_.transposed();
  }

  void name_rows() {
    for (const Row& row : rows_) {
      std::string name(row.label);
      if (name.empty() || row.is_repeated) {
        name.append(name.empty() ? "c" : "_").append(std::to_string(model_.row_names.size() + 1));
        while (row_names_.contains(name)) name += '_';
      }
      model_.row_names.push_back(std::move(name));
    }
  }

  [[noreturn]] void fail(int line, std::string_view message, text::Words words = {}) {
    tokens_.diagnostics().fail(line, message, words);
  }

  text::NameTable column_names_;
  text::NameTable row_names_;
  Tokens tokens_;
  Expressions expressions_;
  Model model_;
  Expression objective_;
  std::vector<Column> columns_;
  std::vector<Row> rows_;
  int objective_line_ = 0;
  SparseMatrix by_rows_;
};

}  // namespace

QuadraticModel read_lp(const std::string& path, const WarningHandler& warn) {
  const text::File file(path);
  return LpParser(file).parse(warn);
}

MpsFile parse_lp_core(const text::File& file, Model& model, const WarningHandler& warn) {
  return LpParser(file).parse_core(model, warn);
}

}  // namespace lshaped::lp
