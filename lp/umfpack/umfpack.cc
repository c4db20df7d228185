#include <umfpack.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "lshaped/lp/error.h"
#include "lshaped/lp/factorization.h"

namespace lshaped::lp {
namespace {

void check(int status) {
  if (status == UMFPACK_ERROR_out_of_memory) throw std::bad_alloc();
  if (status < 0) throw Error("UMFPACK failed with status " + std::to_string(status));
}

template <void (*Free)(void**)>
using Handle = std::unique_ptr<void, decltype([](void* object) { Free(&object); })>;

// The multifrontal LU of Davis (2004). Its solves do not exploit a sparse right-hand side.
class Umfpack final : public Factorization {
 public:
  explicit Umfpack(double singularity_tolerance) : singularity_tolerance_(singularity_tolerance) {
    umfpack_di_defaults(control_.data());
    control_[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_UNSYMMETRIC;
    // The simplex method scales and refines by itself, whatever the factorization.
    control_[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;
    control_[UMFPACK_IRSTEP] = 0;
  }

  std::vector<Dependency> factorize(const SparseMatrix& matrix,
                                    std::span<const int> columns) override {
    rows_ = matrix.rows;
    if (rows_ == 0) return {};
    gather(matrix, columns);
    void* object = nullptr;
    check(umfpack_di_symbolic(rows_, rows_, starts_.data(), indices_.data(), values_.data(),
                              &object, control_.data(), nullptr));
    const Handle<umfpack_di_free_symbolic> symbolic(object);
    check(umfpack_di_numeric(starts_.data(), indices_.data(), values_.data(), symbolic.get(),
                             &object, control_.data(), nullptr));
    numeric_.reset(object);
    size_ = {};
    right_side_.resize(rows_);
    work_.resize(rows_);
    index_work_.resize(rows_);
    return dependencies();
  }

  void solve(SparseVector& v) override { solve_system(UMFPACK_A, v); }
  void solve_transposed(SparseVector& v) override { solve_system(UMFPACK_At, v); }

  // This takes a copy of U, so it is measured once, and only on demand.
  [[nodiscard]] FactorSize size() const override {
    if (rows_ == 0) return {};
    if (size_.nonzeros > 0) return size_;
    int lower = 0;
    int upper = 0;
    int unused = 0;
    check(umfpack_di_get_lunz(&lower, &upper, &unused, &unused, &unused, numeric_.get()));
    std::vector<int> starts(rows_ + 1);
    std::vector<int> indices(upper);
    std::vector<double> values(upper);
    check(umfpack_di_get_numeric(nullptr, nullptr, nullptr, starts.data(), indices.data(),
                                 values.data(), nullptr, nullptr, nullptr, nullptr, nullptr,
                                 numeric_.get()));
    size_.nonzeros = lower - rows_ + upper;
    for (const double value : values) size_.largest = std::max(size_.largest, std::abs(value));
    return size_;
  }

 private:
  // Copies the basis, with each column sorted as UMFPACK requires.
  void gather(const SparseMatrix& matrix, std::span<const int> columns) {
    starts_.assign(1, 0);
    indices_.clear();
    values_.clear();
    indices_.reserve(1);  // UMFPACK refuses null arrays, even for a matrix of zeros.
    values_.reserve(1);
    for (const int j : columns) {
      sorted_.assign(matrix.column(j).begin(), matrix.column(j).end());
      std::ranges::sort(sorted_, {}, &Entry::index);
      for (const auto [i, value] : sorted_) {
        indices_.push_back(i);
        values_.push_back(value);
      }
      starts_.push_back(static_cast<int>(indices_.size()));
    }
  }

  // UMFPACK carries on past a negligible pivot, so the diagonal of U shows all of them.
  [[nodiscard]] std::vector<Dependency> dependencies() const {
    std::vector<int> rows(rows_);
    std::vector<int> positions(rows_);
    std::vector<double> diagonal(rows_);
    check(umfpack_di_get_numeric(nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, rows.data(),
                                 positions.data(), diagonal.data(), nullptr, nullptr,
                                 numeric_.get()));
    std::vector<Dependency> result;
    for (int k = 0; k < rows_; ++k) {
      if (!(std::abs(diagonal[k]) >= singularity_tolerance_))
        result.push_back({positions[k], rows[k]});
    }
    return result;
  }

  void solve_system(int system, SparseVector& v) {
    if (v.count() == 0) return;
    std::ranges::copy(v.dense(), right_side_.begin());
    check(umfpack_di_wsolve(system, nullptr, nullptr, nullptr, v.dense().data(), right_side_.data(),
                            numeric_.get(), control_.data(), nullptr, index_work_.data(),
                            work_.data()));
    v.reindex();
  }

  double singularity_tolerance_;
  std::array<double, UMFPACK_CONTROL> control_{};
  Handle<umfpack_di_free_numeric> numeric_;
  int rows_ = 0;
  mutable FactorSize size_;

  std::vector<int> starts_;
  std::vector<int> indices_;
  std::vector<double> values_;
  std::vector<Entry> sorted_;
  std::vector<double> right_side_;
  std::vector<double> work_;
  std::vector<int> index_work_;
};

}  // namespace
}  // namespace lshaped::lp

extern "C" lshaped::lp::Factorization* lshaped_new_umfpack(double singularity_tolerance) {
  return new lshaped::lp::Umfpack(singularity_tolerance);
}
