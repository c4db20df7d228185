#pragma once

#include <span>
#include <vector>

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

// The first columns of a unit triangular matrix as one list of multiply-adds. A solve with it skips
// no zero, but has no branch either. Most columns cost less than a mispredicted branch does.
class FlatFactor {
 public:
  void clear() { terms_.clear(); }

  // Takes the columns below `end`, unless it has them. If there are factors, each multiplies one.
  void require(const SparseMatrix& matrix, int end, std::span<const double> factors = {}) {
    if (std::ssize(terms_) == matrix.starts[end]) return;
    terms_.resize(matrix.starts[end]);
    for (int k = 0; k < end; ++k) {
      const double factor = factors.empty() ? 1 : factors[k];
      for (int at = matrix.starts[k]; at < matrix.starts[k + 1]; ++at)
        terms_[at] = {matrix.entries[at].index, k, factor * matrix.entries[at].value};
    }
  }

  // These take places among the matrix's entries.
  void erase(int begin, int end) {
    for (int at = begin; at < end && at < std::ssize(terms_); ++at) terms_[at].value = 0;
  }
  template <class Value>
  void solve_from(int begin, Value* x) const {
#pragma GCC unroll 4
    for (const Term& term : std::span(terms_).subspan(begin))
      x[term.target] -= x[term.source] * term.value;
  }
  template <class Value>
  void solve_back_from(int end, Value* x) const {
    const Term* const terms = terms_.data();
#pragma GCC unroll 4
    for (std::ptrdiff_t at = end - 1; at >= 0; --at)
      x[terms[at].target] -= x[terms[at].source] * terms[at].value;
  }

 private:
  struct Term {
    int target;
    int source;
    double value;
  };

  std::vector<Term> terms_;
};

}  // namespace lshaped::lp
