// A basis update of one's own, measured against the built-in ones on the same pivots.
//   custom_update MODEL.mps

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <memory>
#include <vector>

#include "lshaped/lp/factorization.h"
#include "lshaped/lp/mps.h"
#include "lshaped/lp/simplex.h"
#include "lshaped/lp/trace.h"
#include "lshaped/lp/variants.h"

namespace lp = lshaped::lp;

namespace {

// With d the solved entering column and p its position, the formula of Sherman and Morrison (1950)
// multiplies B⁻¹ from the left by I − u eₚᵀ, where u = (d − eₚ) / dₚ. Each u is kept in full.
class ShermanMorrison final : public lp::Update {
 public:
  void reset(lp::Factorization& factorization, int /*rows*/) override {
    base_ = &factorization;
    terms_.clear();
  }

  void solve(lp::SparseVector& v) override {
    base_->solve(v);
    for (const auto& [p, u] : terms_) {
      const double multiple = v[p];
      for (int i = 0; i < v.size(); ++i) v.dense()[i] -= multiple * u[i];
    }
    v.reindex();
  }

  void solve_transposed(lp::SparseVector& v) override {
    for (std::size_t k = terms_.size(); k-- > 0;) {
      const auto& term = terms_[k];
      double product = 0;
      for (int i = 0; i < v.size(); ++i) product += term.u[i] * v[i];
      v.dense()[term.p] -= product;
    }
    v.reindex();
    base_->solve_transposed(v);
  }

  bool replace(int position, const lp::SparseVector& column) override {
    std::vector<double> u(column.dense().begin(), column.dense().end());
    u[position] -= 1;
    for (double& element : u) element /= column[position];
    terms_.push_back({position, std::move(u)});
    return terms_.size() < kMostTerms;
  }

  [[nodiscard]] lp::FactorSize size() const override {
    lp::FactorSize size;
    for (const Term& term : terms_) {
      size.nonzeros += static_cast<double>(term.u.size());
      for (const double element : term.u) size.largest = std::max(size.largest, std::abs(element));
    }
    return size;
  }

 private:
  static constexpr std::size_t kMostTerms = 20;

  struct Term {
    int p;
    std::vector<double> u;
  };

  lp::Factorization* base_ = nullptr;
  std::vector<Term> terms_;
};

void print(const char* update, const lp::Replay& replay) {
  const double seconds = replay.factorize_seconds + replay.solve_seconds + replay.update_seconds;
  std::printf("%-17s %6d updates %5d factorizations %10.2f ms   pivot error %.1e\n", update,
              replay.updates, replay.factorizations, 1e3 * seconds, replay.pivot_error);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw lshaped::Error("usage: custom_update MODEL.mps");
  const lp::Model model = lp::read_mps(argv[1]);
  lp::Options options;
  options.update = [] { return std::make_unique<ShermanMorrison>(); };

  std::vector<lp::Exchange> pivots;
  options.on_iteration = [&](const lp::Iteration& iteration) {
    pivots.push_back({iteration.entering, iteration.leaving});
    return true;
  };
  const lshaped::Status status = lp::Simplex(model, options).solve();

  const lp::Replay own = lp::replay(model, pivots, options);
  print("sherman-morrison", own);
  for (const char* update : {"forrest-tomlin", "product-form", "schur"}) {
    print(update, lp::replay(model, pivots, lp::with_variants({.update = update})));
  }
  return status == lshaped::Status::kOptimal && own.pivot_error < 1e-6 ? 0 : 1;
} catch (const lshaped::Error& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
