#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace lshaped::cli {

struct Point {
  double x = 0;
  double y = 0;  // One that is not finite leaves a gap.

  friend bool operator==(const Point&, const Point&) = default;
};

struct Curve {
  std::vector<Point> points;  // From left to right.
};

struct Panel {
  std::string title;
  std::vector<Curve> curves;  // From blue to orange.
  std::vector<Curve> limits;  // Dashed, and drawn only where they are near the curves.
};

// Panels, one above the other, that share their x axis.
struct Figure {
  std::string title;
  std::string x_label;
  std::vector<Panel> panels;
  bool whole_x = false;  // Whether only whole numbers get ticks.
};

void write_svg(const Figure& figure, std::ostream& out);

}  // namespace lshaped::cli
