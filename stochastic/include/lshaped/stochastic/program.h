#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "lshaped/lp/model.h"

namespace lshaped::stochastic {

// A number of the core model that is random.
struct Location {
  enum class Kind : std::uint8_t {
    kRhsShift,  // Added to both limits of a row; zero in the core.
    kRowLower,  // A row's limits before that shift, which is how a range varies.
    kRowUpper,
    kColumnLower,
    kColumnUpper,
    kCost,
    kCoefficient,
    kConstant,  // The objective's. It belongs to the last stage.
  };

  Kind kind = Kind::kRhsShift;
  int row = -1;  // −1 where the kind has none.
  int column = -1;

  friend bool operator==(const Location&, const Location&) = default;
};

// Outcomes with their probabilities. Column k of `values` holds what outcome k sets: each entry's
// index is one of Program::locations, and a location that it omits has the core's value.
struct Outcomes {
  std::vector<double> probabilities;
  lp::SparseMatrix values;  // Its `rows` is not used.

  [[nodiscard]] int size() const { return static_cast<int>(probabilities.size()); }
  void add(double probability, std::span<const lp::Entry> changes) {
    probabilities.push_back(probability);
    values.add_column(changes);
  }
};

// A random vector that is independent of all others, and shares no location with them.
// A list of two-stage scenarios is one factor.
struct Factor {
  int stage = 1;  // When its outcome becomes known: at least 1, since stages count from 0.
  Outcomes outcomes;
};

// A continuous distribution on the line.
struct Law {
  enum class Kind : std::uint8_t {
    kUniform,    // From a to b.
    kNormal,     // With the mean a and the variance b.
    kGamma,      // With the scale a and the shape b.
    kBeta,       // On [0, 1], with a density proportional to x^(a−1) (1−x)^(b−1).
    kLognormal,  // Its logarithm has the mean a and the variance b.
  };

  Kind kind = Kind::kUniform;
  double a = 0;
  double b = 1;
};

// A factor whose values are constants + loadings · u, for independent variables u.
struct ContinuousFactor {
  int stage = 1;
  std::vector<int> locations;     // Indices into Program::locations.
  std::vector<Law> laws;          // Of u.
  std::vector<double> constants;  // One for each of `locations`.
  lp::SparseMatrix loadings;      // `locations` by `laws`. Its `rows` is not used.
  // A distribution of your own: if set, it turns u into the values, in place of the constants and
  // the loadings. It must take all its randomness from u. One thread calls it.
  std::function<void(std::span<const double> u, std::span<double> values)> sampler;
};

// A scenario tree, node by node, parents first. Node 0 is the root: it has the parent −1, the
// probability 1 and no values. A node is one stage after its parent, sets only locations of its
// own stage, and has the probability of its whole path.
struct Tree {
  std::vector<int> parents;
  Outcomes nodes;
};

// A stochastic linear program with recourse. Probabilities are used as given, even where they
// do not total 1. With no factors and no tree, it is a deterministic LP in stages.
struct Program {
  lp::Model core;
  std::vector<std::string> stage_names;
  // A row uses only columns of its own stage or earlier ones. Stages need not be contiguous.
  std::vector<int> row_stages;
  std::vector<int> column_stages;

  std::vector<Location> locations;  // Distinct, and none in the first stage.
  std::vector<Factor> factors;
  Tree tree;  // In place of factors, for more than two stages that depend on each other.
  std::vector<ContinuousFactor> continuous_factors;  // Only sampling.h takes these.

  [[nodiscard]] int stages() const { return static_cast<int>(stage_names.size()); }
  // A double, since a product of factors can exceed any integer. Infinite if one is continuous.
  [[nodiscard]] double scenarios() const;
  [[nodiscard]] int stage_of(const Location& location) const;
  [[nodiscard]] double core_value(const Location& location) const;
  // The core's columns in the first stage, ascending: the order of a solution.
  [[nodiscard]] std::vector<int> first_stage_columns() const;
};

enum class Accept : std::uint8_t { kDiscrete, kContinuous };

// Throws an Error that names the place where the program breaks one of the rules above, or where
// it has a continuous distribution that the caller does not accept.
void validate(const Program& program, Accept accept = Accept::kDiscrete);

// The undecomposed LP, with a copy of a stage's rows and columns for each of its nodes. The first
// stage's columns come first. Throws an Error, before allocating, if it would be too large.
lp::Model extensive_form(const Program& program, bool with_names = false);

}  // namespace lshaped::stochastic
