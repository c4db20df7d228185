#pragma once

#include <iosfwd>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/output/report.h"
#include "lshaped/control/solve.h"
#include "lshaped/decomposition/options.h"

namespace lshaped::cli {

struct Point {
  double x = 0;
  double y = 0;  // One that is not finite leaves a gap.

  friend bool operator==(const Point&, const Point&) = default;
};

struct Curve {
  std::vector<Point> points;  // From left to right.
};

// The area between two curves, which have finite points at the same x.
struct Band {
  Curve lower;
  Curve upper;
};

struct Panel {
  std::string title;
  std::vector<Curve> curves;  // From blue to orange.
  std::vector<Curve> limits;  // Dashed, and drawn only where they are near the curves.
  std::vector<Band> bands;    // Behind the curves, and darker where they overlap.
};

// Panels, one above the other, that share their x axis.
struct Figure {
  std::string title;
  std::string x_label;
  std::vector<Panel> panels;
  bool whole_x = false;            // Whether only whole numbers get ticks.
  std::vector<std::string> notes;  // Lines below the title.
};

void write_svg(const Figure& figure, std::ostream& out);

// The bounds, and the gap between them, against the iteration. `simulated` is a policy's mean
// objective.
Figure convergence_figure(std::string title, std::span<const decomposition::Progress> history,
                          std::optional<double> simulated = {});

// A control problem's result, for people.

// An entry for each side of a limit, under its path in the file, with its times.
Value describe_limits(const control::Problem& problem, std::span<const control::Stretch> stretches);

// A line for each time: states, controls, costates and the active limits.
void write_trajectory_csv(const control::Problem& problem, const control::Result& result,
                          std::ostream& out);

// States, controls and constraints against time, with their limits. There must be a trajectory.
Figure trajectory_figure(const control::Problem& problem, const control::Result& result);

}  // namespace lshaped::cli
