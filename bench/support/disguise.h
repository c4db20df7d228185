#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "lshaped/lp/quadratic.h"

// Other ways to write a problem, which have the same outcome but are hard on the arithmetic.
namespace lshaped::bench {

struct Style {
  const char* name = "";
  int decades = 0;        // Each row and column is multiplied by up to 10^±decades.
  bool shuffles = false;  // They are permuted, and a third of the rows is repeated.
  int bounds = 0;  // Most infinite bounds become finite: 9·10⁸ for 8, and 10⁹ to 10²⁰ for 9.
  bool penalties = false;  // Rows may be violated, at a price of 10⁹.
  bool noise = false;      // Bounds of zero give way by 10⁻¹².

  // Bounds would change an unbounded problem, and penalties an infeasible one.
  [[nodiscard]] bool keeps(Status status) const {
    return status == Status::kOptimal || (!penalties && status == Status::kInfeasible) ||
           (!penalties && bounds == 0 && status == Status::kUnbounded);
  }
};

inline constexpr std::array kStyles = {
    Style{.name = "rescaled by 1e3", .decades = 3},
    Style{.name = "rescaled by 1e6", .decades = 6},
    Style{.name = "shuffled", .shuffles = true},
    Style{.name = "huge bounds", .bounds = 9},
    Style{.name = "all of these", .decades = 6, .shuffles = true, .bounds = 9},
    Style{.name = "penalties", .penalties = true},
    Style{.name = "loose bounds", .bounds = 8},
    Style{.name = "noisy zeros", .noise = true}};

using Random = std::mt19937;

inline int between(Random& random, int low, int high) {
  return low + static_cast<int>(random() % (high - low + 1));
}

inline double draw_factor(Random& random, int decades) {
  return std::pow(10.0, between(random, -100 * decades, 100 * decades) / 100.0);
}

inline std::vector<int> draw_places(Random& random, int count, bool shuffles) {
  std::vector<int> places(count);
  std::iota(places.begin(), places.end(), 0);
  for (int k = count - 1; shuffles && k > 0; --k)
    std::swap(places[k], places[between(random, 0, k)]);
  return places;
}

// A bound in new units, where `huge` may stand in for infinity. It is huge in the old units too.
inline double disguised_bound(Random& random, double bound, double factor, double huge) {
  if (std::isfinite(bound) || between(random, 1, 100) <= 20) return bound * factor;
  return std::copysign(huge * std::max(factor, 1.0), bound);
}

inline double draw_huge(Random& random, const Style& style) {
  if (style.bounds == 0) return kInfinity;
  return style.bounds < 9 ? 9 * std::pow(10.0, style.bounds)
                          : std::pow(10.0, between(random, 9, 20));
}

struct Disguise {
  // Where a row or a column went, and what its values were multiplied by.
  struct Image {
    int index = 0;
    double factor = 1;
  };

  Disguise(const lp::Model& plain, const Style& style, Random& random)
      : model{.sense = plain.sense, .constant = plain.constant}, rows(plain.rows()) {
    const double huge = draw_huge(random, style);
    std::vector<int> sources = draw_places(random, plain.rows(), false);
    for (int i = 0; style.shuffles && i < plain.rows(); ++i) {
      if (between(random, 1, 100) <= 33) sources.push_back(i);
    }
    for (const int k : draw_places(random, static_cast<int>(sources.size()), style.shuffles)) {
      const int i = sources[k];
      const double factor = draw_factor(random, style.decades);
      const double lower = disguised_bound(random, plain.row_lower[i], factor, huge);
      const double upper = disguised_bound(random, plain.row_upper[i], factor, huge);
      rows[i].push_back({model.add_row(lower, upper), factor});
    }
    columns.resize(plain.columns());
    for (const int j : draw_places(random, plain.columns(), style.shuffles)) {
      const bool is_integer = std::ranges::binary_search(plain.integer_columns, j);
      const double factor = is_integer ? 1 : draw_factor(random, style.decades);
      std::vector<lp::Entry> entries;
      for (const auto [i, value] : plain.matrix.column(j)) {
        for (const Image& row : rows[i])
          entries.push_back({row.index, value * row.factor / factor});
      }
      const double lower = disguised_bound(random, plain.column_lower[j], factor, huge);
      const double upper = disguised_bound(random, plain.column_upper[j], factor, huge);
      columns[j] = {model.add_column(plain.cost[j] / factor, lower, upper, entries), factor};
      if (is_integer) model.integer_columns.push_back(columns[j].index);
    }
    for (int j = 0; style.noise && j < model.columns(); ++j) {
      if (model.column_lower[j] == 0) model.column_lower[j] = -1e-12;
      if (model.column_upper[j] == 0) model.column_upper[j] = 1e-12;
    }
    const double price = plain.sense == lp::Sense::kMaximize ? -1e9 : 1e9;
    for (int i = 0; style.penalties && i < model.rows(); ++i) {
      for (const double way : {1.0, -1.0})
        model.add_column(price, 0, kInfinity, std::vector<lp::Entry>{{i, way}});
    }
  }

  lp::Model model;
  std::vector<std::vector<Image>> rows;
  std::vector<Image> columns;
};

inline lp::Model disguised(const lp::Model& plain, const Style& style, Random& random) {
  return Disguise(plain, style, random).model;
}

inline lp::QuadraticModel disguised(const lp::QuadraticModel& plain, const Style& style,
                                    Random& random) {
  const Disguise disguise(plain.linear, style, random);
  std::vector<std::vector<lp::Entry>> columns(disguise.model.columns());
  for (int j = 0; j < plain.hessian.columns(); ++j) {
    const auto [column, factor] = disguise.columns[j];
    for (const auto [i, value] : plain.hessian.column(j)) {
      const auto [row, other] = disguise.columns[i];
      columns[column].push_back({row, value / (factor * other)});
    }
  }
  lp::QuadraticModel result{disguise.model, {.rows = disguise.model.columns()}};
  for (const std::vector<lp::Entry>& column : columns) result.hessian.add_column(column);
  return result;
}

// How the outcomes of disguised problems compare with those of the plain ones.
struct Score {
  int right = 0;
  int failed = 0;  // With a numerical failure, or at a limit.
  int wrong = 0;
  std::string faults;  // A line for each that was not right.

  void add(const auto& plain, const auto& result, const std::string& name) {
    constexpr double kTolerance = 2e-6;  // Each may be off by the default gap.
    const double allowed = kTolerance * std::max(1.0, std::abs(plain.objective));
    if (result.status == plain.status &&
        (plain.status != Status::kOptimal ||
         std::abs(result.objective - plain.objective) <= allowed)) {
      ++right;
      return;
    }
    const bool gave_up =
        result.status == Status::kNumericalFailure || result.status == Status::kLimit;
    ++(gave_up ? failed : wrong);
    const auto text = [](const auto& outcome) {
      return std::string(to_string(outcome.status)) + ' ' + std::to_string(outcome.objective);
    };
    faults += (gave_up ? "failed: " : "wrong: ") + name + ": " + text(result) + ", not " +
              text(plain) + '\n';
  }
};

}  // namespace lshaped::bench
