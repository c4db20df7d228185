
#include <algorithm>
#include <cmath>
#include <optional>

#include "decomposition/src/integer/rows.h"
#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/analysis.h"
#include "lshaped/lp/internal/variables.h"

namespace lshaped::decomposition {
namespace {

constexpr double kLeastFraction = 0.01;     // The formula divides by it, and so magnifies errors.
constexpr double kRowError = 1e-9;          // Of a basic variable's entry in a usable tableau row.
constexpr double kLargestSum = 1e8;         // Of terms whose fractional part still means something.
constexpr double kLeastCoefficient = 1e-6;  // Likewise. Smaller ones are relaxed away.
constexpr double kSafety = 1e-9;            // A cut gives way by this share of its terms.
constexpr double kLeastDepth = 1e-5;        // The distance from the point to the cut.
constexpr std::size_t kMostRows = 500;
constexpr std::size_t kMostCuts = 50;

double fraction(double value) { return value - std::floor(value); }

class Separator {
 public:
  Separator(const lp::Simplex& simplex, std::vector<bool> is_integer)
      : simplex_(simplex),
        rows_(simplex.model().matrix.transposed()),
        values_(lp::all_values(simplex)),
        noise_(std::min(kCancelled, kSafety / (1 + lp::largest_magnitude(values_)))),
        is_integer_(std::move(is_integer)) {
    is_integer_.resize(simplex.columns(), false);
    for (int i = 0; i < simplex.rows(); ++i)
      is_integer_.push_back(granularity(rows_.column(i), is_integer_) > 0);
  }

  // The positions of fractional integer columns, the most fractional first.
  [[nodiscard]] std::vector<int> sources() const {
    const std::span<const int> basic = simplex_.basic_variables();
    const auto off_centre = [&](int k) { return std::abs(fraction(values_[basic[k]]) - 0.5); };
    std::vector<int> positions;
    for (int k = 0; k < simplex_.rows(); ++k) {
      if (is_integer_[basic[k]] && off_centre(k) < 0.5 - kLeastFraction) positions.push_back(k);
    }
    std::ranges::stable_sort(positions, {}, off_centre);
    positions.resize(std::min(positions.size(), kMostRows));
    return positions;
  }

  // With t the nonbasic variables' distances from their bounds, the row is x + Σ a·t = b, and the
  // cut is Σ g(a)·t ≥ 1. The row is recomputed from the matrix, so that its errors show.
  [[nodiscard]] std::optional<Cut> cut(int position) const {
    std::vector<double> row = lp::combine_rows(rows_, lp::inverse_row(simplex_, position));
    const lp::Basis& states = simplex_.basis();
    row[simplex_.basic_variables()[position]] -= 1;
    double b = 0;
    double size = 0;
    for (int j = 0; j < std::ssize(row); ++j) {
      if (states[j] == lp::State::kBasic || states[j] == lp::State::kAtZero) {
        if (std::abs(row[j]) > kRowError) return std::nullopt;
        row[j] = 0;
      }
      b -= row[j] * values_[j];
      size += std::abs(row[j] * values_[j]);
    }
    const double f0 = fraction(b);
    if (std::min(f0, 1 - f0) < kLeastFraction || size > kLargestSum) return std::nullopt;

    const int n = simplex_.columns();
    std::vector<double> slope(n, 0.0);
    double constant = 1;
    for (int j = 0; j < std::ssize(row); ++j) {
      if (row[j] == 0 || simplex_.lower(j) == simplex_.upper(j)) continue;
      const double way = states[j] == lp::State::kAtLower ? 1 : -1;
      double a = way * row[j];
      if (is_integer_[j] && fraction(values_[j]) == 0) a = fraction(a) - (fraction(a) > f0 ? 1 : 0);
      const double g = way * std::max(a / f0, -a / (1 - f0));
      constant += g * values_[j];
      if (j < n) {
        slope[j] -= g;
      } else {
        for (const auto [column, value] : rows_.column(j - n)) slope[column] -= g * value;
      }
    }
    return made_safe(slope, constant);
  }

  [[nodiscard]] double depth(const Cut& cut) const {
    double violation = cut.constant;
    double norm = 0;
    for (const auto [j, value] : cut.slope) {
      violation += value * values_[j];
      norm += value * value;
    }
    return violation / std::sqrt(norm);
  }

 private:
  [[nodiscard]] std::optional<Cut> made_safe(std::span<const double> slope, double constant) const {
    const double largest = lp::largest_magnitude(slope);
    if (largest < kLeastCoefficient) return std::nullopt;
    Cut cut{.constant = constant / largest};
    double size = 1 + std::abs(cut.constant);
    for (int j = 0; j < std::ssize(slope); ++j) {
      const double value = slope[j] / largest;
      if (std::abs(value) >= kLeastCoefficient) {
        cut.slope.push_back({j, value});
        size += std::abs(value * values_[j]);
      } else if (std::abs(value) > noise_) {
        cut.constant += value * (value > 0 ? simplex_.lower(j) : simplex_.upper(j));
      }
    }
    cut.constant -= kSafety * size;
    if (!std::isfinite(cut.constant)) return std::nullopt;
    return cut;
  }

  const lp::Simplex& simplex_;
  lp::SparseMatrix rows_;
  std::vector<double> values_;
  double noise_;  // A cut's coefficient that is below its safety margin even at the largest value.
  std::vector<bool> is_integer_;  // By variable.
};

}  // namespace

std::vector<Cut> gomory_cuts(const lp::Simplex& simplex, std::vector<bool> is_integer,
                             const Run& run) {
  const Separator separator(simplex, std::move(is_integer));
  std::vector<Cut> found;
  std::vector<std::pair<double, std::size_t>> ranking;
  for (const int position : separator.sources()) {
    if (run.has_expired()) break;
    std::optional<Cut> cut = separator.cut(position);
    const double depth = cut ? separator.depth(*cut) : 0;
    if (!cut || depth < kLeastDepth) continue;
    ranking.emplace_back(-depth, found.size());
    found.push_back(*std::move(cut));
  }
  std::ranges::sort(ranking);

  // A round may add about as many nonzeros as a few dense rows have.
  std::ptrdiff_t room = 1000 + 2 * simplex.columns();
  std::vector<Cut> cuts;
  for (const auto& [rank, k] : ranking) {
    room -= std::ssize(found[k].slope);
    if (room < 0 || cuts.size() == kMostCuts) break;
    cuts.push_back(std::move(found[k]));
  }
  return cuts;
}

}  // namespace lshaped::decomposition
