#include "lp/src/lp_format/expressions.h"

#include <algorithm>
#include <cmath>

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/base/internal/text/number.h"
#include "lshaped/lp/internal/matrix_edits.h"

namespace lshaped::lp {

using enum Token::Kind;

bool Expressions::at_sign() const { return tokens_.at(kPlus) || tokens_.at(kMinus); }

double Expressions::read_signs() {
  double sign = 1;
  while (at_sign()) sign *= tokens_.take().kind == kMinus ? -1 : 1;
  return sign;
}

double Expressions::read_number() {
  const double sign = read_signs();
  if (!tokens_.at(kNumber)) tokens_.fail_expecting("a number");
  return sign * tokens_.take().value + 0.0;
}

int Expressions::read_column() {
  if (!tokens_.at(kName)) tokens_.fail_expecting("a column");
  const std::string_view name = tokens_.current().text;
  const auto [column, is_new] = columns_.insert(name);
  if (is_new) {
    places_.push_back(0);
    const std::size_t slash = name.rfind('/');
    if (slash != std::string_view::npos &&
        !std::isnan(text::parse_number(name.substr(slash + 1)))) {
      tokens_.diagnostics().warn(tokens_.current().line,
                                 "taking '{}' for a name; the format has no division", {name});
    }
  }
  tokens_.take();
  return column;
}

bool Expressions::at_sum() const {
  return at_sign() || tokens_.at(kName) || tokens_.at(kNumber) || tokens_.at(kOpen);
}

Expression Expressions::read(bool is_objective) {
  Expression sum;
  if (!at_sum()) return sum;
  read_term(read_signs(), is_objective, sum);
  while (at_sign()) read_term(read_signs(), is_objective, sum);
  return sum;
}

Expression Expressions::read_after_relation(int relation_line) {
  Expression sum;
  const double sign = read_signs();
  if (tokens_.at(kNumber) && tokens_.current().line == relation_line) {
    const double value = sign * tokens_.take().value;
    if (tokens_.current().starts_line) return {.constant = value};
    read_after_number(value, sum);
  } else {
    read_term(sign, /*is_objective=*/false, sum);
  }
  while (at_sign()) read_term(read_signs(), /*is_objective=*/false, sum);
  return sum;
}

void Expressions::read_term(double sign, bool is_objective, Expression& sum) {
  if (tokens_.at(kNumber)) return read_after_number(sign * tokens_.take().value, sum);
  if (!tokens_.at(kOpen)) return read_column_term(sign, sum);
  if (!is_objective) tokens_.fail("quadratic constraints are not supported");
  read_brackets(sign);
}

void Expressions::read_after_number(double value, Expression& sum) {
  if (tokens_.at(kNumber) && !tokens_.current().starts_line) {
    tokens_.fail("'{}' follows another number; a name cannot start with a digit",
                 {tokens_.current().text});
  }
  if (tokens_.skip(kTimes) || tokens_.at(kName)) return read_column_term(value, sum);
  sum.constant += value;
  if (std::isnan(sum.constant)) tokens_.fail("infinities of both signs are added");
}

void Expressions::read_column_term(double value, Expression& sum) {
  const Token name = tokens_.current();
  const int column = read_column();
  if (tokens_.at(kTimes) || tokens_.at(kPower)) {
    tokens_.fail("a coefficient goes before its column, and quadratic terms go in [ ] / 2");
  }
  int& place = places_[column];
  if (place >= std::ssize(sum.terms) || sum.terms[place].index != column) {
    place = static_cast<int>(sum.terms.size());
    sum.terms.push_back({column, 0});
  }
  add(value, sum.terms[place].value, name);
}

void Expressions::add(double value, double& coefficient, const Token& column) {
  coefficient += value;
  if (std::abs(coefficient) < text::kInfiniteMagnitude) return;
  tokens_.diagnostics().fail(column.line, "the coefficient of '{}' is infinite", {column.text});
}

void Expressions::read_brackets(double sign) {
  tokens_.take();
  for (bool is_first = true; !tokens_.at(kClose); is_first = false) {
    if (!is_first && !at_sign()) tokens_.fail_expecting("+, - or ]");
    read_product(sign * read_signs());
  }
  const int line = tokens_.take().line;
  if (!tokens_.skip(kOver)) tokens_.diagnostics().fail(line, "expected / 2 after ]");
  read_two("2 after ] /");
}

void Expressions::read_product(double sign) {
  double value = sign;
  if (tokens_.at(kNumber)) {
    value *= tokens_.take().value;
    tokens_.skip(kTimes);
  }
  const Token name = tokens_.current();
  const int i = read_column();
  int j = i;
  if (tokens_.skip(kTimes)) {
    j = read_column();
  } else if (tokens_.skip(kPower)) {
    read_two("the exponent 2");
  } else {
    tokens_.fail_expecting("^ 2, or * and a column");
  }
  add(value, products_[std::minmax(i, j)], name);
}

void Expressions::read_two(std::string_view what) {
  if (!tokens_.at(kNumber) || tokens_.current().value != 2) tokens_.fail_expecting(what);
  tokens_.take();
}

SparseMatrix Expressions::hessian() const {
  std::vector<Triplet> triplets;
  for (const auto& [place, value] : products_) {
    const auto [i, j] = place;
    const double entry = i == j ? value : value / 2;
    if (entry == 0) continue;
    triplets.push_back({i, j, entry});
    if (i != j) triplets.push_back({j, i, entry});
  }
  SparseMatrix hessian{.rows = columns_.size(), .starts = std::vector(columns_.size() + 1, 0)};
  add_entries(hessian, triplets);
  return hessian;
}

}  // namespace lshaped::lp
