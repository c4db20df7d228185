#include "lshaped/decomposition/implicit_rows.h"

#include <algorithm>
#include <cmath>

#include "lshaped/decomposition/oracle.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::decomposition {
namespace {

// A row that grows along a ray by less than this share of its terms is parallel to it.
constexpr double kParallel = 1e-9;

// The second stage has only slack variables, so Q is zero wherever it is finite.
class RowOracle : public Oracle {
 public:
  RowOracle(const ImplicitRows& rows, int columns, double tolerance)
      : rows_(rows), checker_("implicit row", "column", columns), tolerance_(tolerance) {}

  [[nodiscard]] int groups() const override { return 0; }

  Answer at_point(std::span<const double> x, double /*target*/) override {
    return answer(rows_.at_point(x), [&](const Cut& cut) {
      double excess = cut.constant;
      for (const auto [j, value] : cut.slope) excess += value * x[j];
      return excess > tolerance_ * std::max(1.0, std::abs(cut.constant));
    });
  }

  Answer along_ray(std::span<const double> direction) override {
    if (!rows_.along_ray)
      throw Error("the model is unbounded without its implicit rows, so they need along_ray");
    return answer(rows_.along_ray(direction), [&](const Cut& cut) {
      double margin = 0;
      for (const auto [j, value] : cut.slope)
        margin += value * direction[j] - kParallel * std::abs(value * direction[j]);
      return margin > 0;
    });
  }

 private:
  Answer answer(const std::vector<lp::Row>& rows,
                const std::function<bool(const Cut&)>& is_violated) {
    Answer result;
    for (const lp::Row& row : rows) {
      lp::require_bounds("implicit row", seen_, row.lower, row.upper);
      checker_.check(seen_++, row.entries);
      for (const auto& [sign, side] : {std::pair(1, row.upper), std::pair(-1, row.lower)}) {
        if (std::isinf(side)) continue;
        Cut cut{.constant = -sign * side, .slope = row.entries};
        for (lp::Entry& entry : cut.slope) entry.value *= sign;
        if (is_violated(cut)) result.cuts.push_back(std::move(cut));
      }
    }
    if (!result.cuts.empty()) result.status = Status::kInfeasible;
    return result;
  }

  const ImplicitRows& rows_;
  lp::EntryChecker checker_;
  double tolerance_;
  int seen_ = 0;
};

}  // namespace

Result solve(const lp::Model& model, const ImplicitRows& rows, const Options& options) {
  if (!rows.at_point) throw Error("the implicit rows need at_point");
  RowOracle oracle(rows, model.columns(), options.kernel.feasibility_tolerance);
  return solve(model, oracle, options, Stabilization::kNone);
}

}  // namespace lshaped::decomposition
