#pragma once

#include <vector>

#include "lp/src/algebra/dense_rows.h"
#include "lp/src/factor/forrest_tomlin.h"

namespace lshaped::lp {

// B⁻¹ itself, as a dense matrix that each pivot changes by an outer product. That takes more
// arithmetic than sparse factors do, but in vector instructions and with no branches.
class ExplicitInverse {
 public:
  // Returns false if the inverse is so large that products with it would be inaccurate.
  [[nodiscard]] bool invert(const LuFactors& lu);
  void solve(SparseVector& v);
  void solve_transposed(SparseVector& v);
  void solve_leaving(SparseVector& v);
  [[nodiscard]] bool replace(int position, const SparseVector& column);
  [[nodiscard]] std::span<const double> products() const { return products_; }
  [[nodiscard]] bool add_row(SparseVector& row);
  [[nodiscard]] FactorSize size() const;

 private:
  DenseRows columns_;  // A row here is a column of B⁻¹.
  int rows_ = 0;
  double error_ = 0;  // An estimate, in units of rounding.
  std::vector<Entry> terms_;
  std::vector<Entry> leaving_row_;
  std::vector<double> full_;
  std::vector<double> products_;
};

// The default. After each factorization it takes the explicit inverse if the basis is small, well
// conditioned and likely to see enough pivots, and the Forrest–Tomlin update otherwise.
class AutomaticUpdate final : public ExtendedUpdate {
 public:
  [[nodiscard]] bool works_with(const Factorization& factorization) const override {
    return sparse_.works_with(factorization);
  }
  void reset(Factorization& factorization, int rows) override;
  void solve(SparseVector& v) override { is_dense_ ? dense_.solve(v) : sparse_.solve(v); }
  void solve_transposed(SparseVector& v) override {
    is_dense_ ? dense_.solve_transposed(v) : sparse_.solve_transposed(v);
  }
  void solve_entering(SparseVector& v) override {
    is_dense_ ? dense_.solve(v) : sparse_.solve_entering(v);
  }
  void solve_leaving(SparseVector& v) override {
    is_dense_ ? dense_.solve_leaving(v) : sparse_.solve_leaving(v);
  }
  void solve_entering_with(SparseVector& v, const SparseVector& inverse_row) override {
    is_dense_ ? dense_.solve(v) : sparse_.solve_entering_with(v, inverse_row);
  }
  [[nodiscard]] std::span<const double> products() const override {
    return is_dense_ ? dense_.products() : sparse_.products();
  }
  bool add_row(SparseVector& row) override;
  bool replace(int position, const SparseVector& column) override;
  [[nodiscard]] FactorSize size() const override {
    return is_dense_ ? dense_.size() : sparse_.size();
  }

 private:
  ForrestTomlin sparse_;
  ExplicitInverse dense_;
  bool is_dense_ = false;
  int rows_ = 0;
  int pivots_ = 0;  // Since the last factorization.
  double usual_pivots_ = 0;
  int rest_ = 0;  // Factorizations for which the inverse is not tried, after it proved too large.
};

}  // namespace lshaped::lp
