#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "lp/src/lp_format/expressions.h"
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

class LpParser {
 public:
  explicit LpParser(const text::File& file)
      : tokens_(file, column_names_), expressions_(tokens_, column_names_) {}

  QuadraticModel parse(const WarningHandler& warn) && {
    read_objective();
    while (!tokens_.at(kEnd)) read_section();
    tokens_.require_last();
    finish_columns();
    name_rows();
    tokens_.diagnostics().deliver_warnings(warn);
    return {std::move(model_), expressions_.hessian()};
  }

 private:
  void read_objective() {
    if (!tokens_.at_keyword()) tokens_.fail_expecting("Minimize or Maximize");
    if (tokens_.take().kind == kMaximize) model_.sense = Sense::kMaximize;
    if (tokens_.at(kLabel)) model_.objective_name = tokens_.take().text;
    const int line = tokens_.current().line;
    objective_ = expressions_.read_objective();
    if (std::abs(objective_.constant) >= text::kInfiniteMagnitude) {
      fail(line, "the objective's constant is infinite");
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
    if (tokens_.at(kName) && !column_names_.contains(tokens_.current().text)) {
      tokens_.fail("unknown column '{}'", {tokens_.current().text});
    }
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

  // The row or column stands on the relation's left, and the value on its right.
  void impose(const Token& relation, double value, Limits& limits) {
    value = text::infinite_if_huge(value);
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
    impose(second, expressions_.read_number() - constant, limits);
  }

  void read_constraint() {
    row_labels_.emplace_back();
    if (tokens_.at(kLabel)) {
      row_labels_.back() = tokens_.current().text;
      if (!row_names_.insert(row_labels_.back()).second) {
        tokens_.fail("row '{}' is declared twice", {row_labels_.back()});
      }
      tokens_.take();
    }
    Expression sum = expressions_.read_linear();
    const Token relation = read_relation("+, -, <=, >= or =");
    Limits limits;
    if (sum.terms.empty()) {
      if (tokens_.at(kLabel) || tokens_.at_keyword())
        tokens_.fail_expecting("a number or a column");
      const double left = std::exchange(sum, expressions_.read_linear()).constant;
      if (sum.terms.empty() && !at_relation()) {
        impose(relation, sum.constant - left, limits);
      } else {
        impose(mirrored(relation), left - sum.constant, limits);
        read_far_side(relation, sum.constant, limits);
      }
    } else {
      if (tokens_.at(kName)) refuse_right_side();
      impose(relation, expressions_.read_number() - sum.constant, limits);
    }
    if (!tokens_.current().starts_line && !tokens_.at(kLabel)) refuse_right_side();

    model_.add_row(limits.lower, limits.upper);
    std::erase_if(sum.terms, [](const Entry& term) { return term.value == 0; });
    by_rows_.add_column(sum.terms);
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
      tokens_.diagnostics().warn(name.line, "column '{}' is in no constraint, nor in the objective",
                                 {name.text});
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
    for (const std::string_view label : row_labels_) {
      std::string name(label);
      if (label.empty()) {
        name.append("c").append(std::to_string(model_.row_names.size() + 1));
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
  std::vector<std::string_view> row_labels_;  // Empty for a row without one.
  SparseMatrix by_rows_;
};

}  // namespace

QuadraticModel read_lp(const std::string& path, const WarningHandler& warn) {
  const text::File file(path);
  return LpParser(file).parse(warn);
}

}  // namespace lshaped::lp
