#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lshaped/base/internal/run.h"
#include "lshaped/decomposition/lshaped.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// A random number that only shifts a second-stage row: by itself if it is a right-hand side, and
// by −x times itself if it is an entry of T. Either way it is a difference from the core.
struct Coordinate {
  int row = 0;
  int column = -1;  // Of T; −1 for a right-hand side.
};

// One independent factor, as tables. Any random number that is no coordinate is an *edit* of the
// second-stage LP: a cost, a bound, a range or an entry of W. Outcomes with equal edits form a
// *variant* and are consecutive, and within a variant neighbours are alike.
struct Source {
  std::vector<double> probabilities;
  int first_coordinate = 0;
  int width = 0;
  std::vector<double> coordinates;  // Outcomes by `width`.

  std::vector<Location> edits;      // In the second stage's numbering.
  std::vector<double> edit_values;  // Variants by edits.
  std::vector<int> variants;        // Of each outcome.
  std::vector<int> variant_ends;    // The outcome after each variant's last.

  std::vector<int> originals;  // Each outcome's number in the program.
  std::int64_t stride = 1;     // Of its outcome in a scenario's index.

  [[nodiscard]] int size() const { return static_cast<int>(probabilities.size()); }
  [[nodiscard]] std::span<const double> coordinates_of(int outcome) const {
    return std::span(coordinates).subspan(static_cast<std::size_t>(outcome) * width, width);
  }
  [[nodiscard]] std::span<const double> edits_of(int variant) const {
    return std::span(edit_values).subspan(variant * edits.size(), edits.size());
  }
};

// A two-stage program, arranged for evaluating recourse. A scenario is an outcome of each source.
// Scenarios of the same variants form a *family*: one LP with many right-hand sides.
struct TwoStage {
  [[nodiscard]] bool has_random_technology() const;
  [[nodiscard]] bool has_only_random_costs() const;

  // The first stage has the expected constant. T and W have an entry
  // wherever one is random.
  decomposition::LShapedProgram stages;
  std::vector<Coordinate> coordinates;
  std::vector<Source> sources;  // At least one.
  std::int64_t scenarios = 1;
  std::int64_t families = 1;
  double share = 1;  // Of the program's second stage, and so of the memory for that.
};

// The program is a minimisation of two stages, with few enough scenarios to count. Throws Stopped
// if the run expires first.
TwoStage arrange(const Program& program, const Run& run = Run());

// Sets the strides, and counts the scenarios and the families.
void count_scenarios(TwoStage& problem);

// Takes a source with edit_values for each outcome, and puts its outcomes in their final order:
// by variant, and then so that each half of any run of them lies on one side of a plane.
void order_outcomes(Source& source, const Run& run = Run());

}  // namespace lshaped::stochastic
