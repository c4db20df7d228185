// Gomory's algorithm for all-integer programs, as an I-shaped program (Van Slyke and Wets 1969,
// §4). The implicit rows are those that every integer point satisfies.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <span>
#include <vector>

#include "lshaped/decomposition/implicit_rows.h"
#include "lshaped/lp/solve.h"

namespace {

namespace lp = lshaped::lp;
using lshaped::kInfinity;
using Vector = std::vector<double>;

constexpr double kWhole = 1e-6;  // A number this near to an integer is one.

// a·x ≤ b, all in integers.
struct Inequality {
  Vector a;
  double b = 0;
};

double dot(std::span<const double> a, std::span<const double> x) {
  return std::inner_product(a.begin(), a.end(), x.begin(), 0.0);
}

std::vector<lp::Entry> entries_of(const Vector& dense) {
  std::vector<lp::Entry> entries;
  for (int j = 0; j < std::ssize(dense); ++j) {
    if (dense[j] != 0) entries.push_back({j, dense[j]});
  }
  return entries;
}

// At a vertex x, the vector `source` is a combination Σ λᵢ aᵢ of the tight rows: a row of the
// tableau. Their sum with the weights λᵢ − ⌊λᵢ⌋ has integer coefficients, so its side rounds down.
Inequality fractional_cut(const std::vector<Inequality>& known, const Vector& source,
                          std::span<const double> x) {
  std::vector<Inequality> tight = known;
  std::erase_if(tight, [&](const Inequality& row) { return dot(row.a, x) < row.b - kWhole; });
  lp::Model combination;
  for (const double value : source) combination.add_row(value, value);
  for (const Inequality& row : tight)
    combination.add_column(0, -kInfinity, kInfinity, entries_of(row.a));
  const Vector weights = lp::solve(combination).values;

  Inequality cut{source, std::floor(dot(source, x))};
  for (std::size_t i = 0; i < tight.size(); ++i) {
    const double whole = std::floor(weights.at(i) + kWhole);
    for (std::size_t j = 0; j < x.size(); ++j) cut.a[j] -= whole * tight[i].a[j];
    cut.b -= whole * tight[i].b;
  }
  return cut;
}

// The greatest profit over the integer points of [0, most]³.
double enumerate(const Vector& profit, const std::vector<Inequality>& rows, int most) {
  double best = -kInfinity;
  const int side = most + 1;
  for (int code = 0; code < side * side * side; ++code) {
    Vector x;
    for (int rest = code; x.size() < 3; rest /= side) x.push_back(rest % side);
    if (std::ranges::all_of(rows, [&](const Inequality& row) { return dot(row.a, x) <= row.b; }))
      best = std::max(best, dot(profit, x));
  }
  return best;
}

}  // namespace

int main() {
  const Vector profit = {7, 9, 5};
  const std::vector<Vector> units = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  std::vector<Inequality> known = {{{3, 7, 2}, 41}, {{8, 3, 5}, 47}, {{2, 5, 9}, 52},
                                   {{-1, 0, 0}, 0}, {{0, -1, 0}, 0}, {{0, 0, -1}, 0}};
  const double expected = enumerate(profit, known, 6);

  lp::Model model{.sense = lp::Sense::kMaximize};
  for (const Inequality& row : known) model.add_row(-kInfinity, row.b);
  for (std::size_t j = 0; j < profit.size(); ++j) {
    Vector column;
    for (const Inequality& row : known) column.push_back(row.a[j]);
    model.add_column(profit[j], -kInfinity, kInfinity, entries_of(column));
  }

  // The cut comes from the first that is fractional of the objective and the columns.
  const auto cut_off = [&](std::span<const double> x) -> std::vector<lp::Row> {
    for (const Vector& source : {profit, units[0], units[1], units[2]}) {
      if (std::abs(std::remainder(dot(source, x), 1)) <= kWhole) continue;
      known.push_back(fractional_cut(known, source, x));
      return {{.upper = known.back().b, .entries = entries_of(known.back().a)}};
    }
    return {};
  };
  const auto result = lshaped::decomposition::solve(model, {.at_point = cut_off});
  if (result.status != lshaped::Status::kOptimal) return 1;
  std::printf("profit %g at (%.0f, %.0f, %.0f) after %d cuts; by enumeration %g\n",
              result.objective, result.solution[0], result.solution[1], result.solution[2],
              static_cast<int>(result.feasibility_cuts), expected);
  return std::abs(result.objective - expected) <= kWhole ? 0 : 1;
}
