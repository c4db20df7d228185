#pragma once

#include <map>
#include <utility>
#include <vector>

#include "lp/src/lp_format/tokens.h"
#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

// A sum of terms, in which each column stands once.
struct Expression {
  std::vector<Entry> terms;
  double constant = 0;  // May be infinite.
};

// Reads the sums and numbers of the LP format, and numbers the columns that they name.
class Expressions {
 public:
  Expressions(Tokens& tokens, text::NameTable& columns) : tokens_(tokens), columns_(columns) {}

  // Each reads up to the first token that cannot go on with the sum, which may be empty.
  Expression read_linear() { return read(/*is_objective=*/false); }
  Expression read_objective() { return read(/*is_objective=*/true); }
  // What follows the relation of a row that starts with a number. One number that ends the
  // relation's line is all of it, as in `0 >= -1`: the next line is another row.
  Expression read_after_relation(int relation_line);
  // With its sign. It may be infinite.
  double read_number();
  int read_column();

  // Of the objective's terms in brackets, for the columns met so far.
  [[nodiscard]] SparseMatrix hessian() const;

 private:
  Expression read(bool is_objective);
  [[nodiscard]] bool at_sum() const;
  [[nodiscard]] bool at_sign() const;
  double read_signs();
  void read_term(double sign, bool is_objective, Expression& sum);
  void read_after_number(double value, Expression& sum);
  void read_column_term(double value, Expression& sum);
  void read_brackets(double sign);
  void read_product(double sign);
  void read_two(std::string_view what);
  // Adds to a coefficient, which must stay finite.
  void add(double value, double& coefficient, const Token& column);

  Tokens& tokens_;
  text::NameTable& columns_;
  std::vector<int> places_;  // For each column, its place in the last sum that had it.
  std::map<std::pair<int, int>, double> products_;  // The lower index first.
};

}  // namespace lshaped::lp
