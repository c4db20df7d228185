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
  // With its sign. It may be infinite.
  double read_number();
  int read_column();

  // Of the objective's terms in brackets, for the columns met so far.
  [[nodiscard]] SparseMatrix hessian() const;

 private:
  Expression read(bool is_objective);
  [[nodiscard]] bool at_sign() const;
  double read_signs();
  void read_term(double sign, Expression& sum);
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
