#pragma once

#include <span>
#include <vector>

#include "lshaped/lp/simplex.h"

// What a basis says about its LP. Everything is unscaled and in the model's own sense. Variables
// are numbered as in basis.h, and positions as in Simplex::basic_variables(). An index out of
// range, or a vector of the wrong size, throws an Error.
namespace lshaped::lp {

// The tableau is B⁻¹[A −I]. As a nonbasic variable rises, the basic ones fall by its column.
std::vector<double> tableau_row(const Simplex& simplex, int position);     // By variable.
std::vector<double> tableau_column(const Simplex& simplex, int variable);  // By position.
std::vector<double> inverse_row(const Simplex& simplex, int position);     // Of B⁻¹, by row.
std::vector<double> inverse_column(const Simplex& simplex, int row);  // Of B⁻¹, by position.

// The rows' duals when the objective is the sum of the bound violations that exceed `tolerance`.
// They are zero at a feasible basis, and a Farkas proof at one that minimises a positive sum.
std::vector<double> phase_one_multipliers(const Simplex& simplex, double tolerance = 1e-7);

struct Interval {
  double lower = -kInfinity;
  double upper = kInfinity;
};

// The values that one number at a time can take while the basis stays optimal.
struct Ranging {
  std::vector<Interval> costs;  // By column.
  // By row: of the limit that it rests on, or else the nearer one. An equation's move together.
  std::vector<Interval> right_hand_sides;
};

// Solves first, which is free at an optimal basis. Throws an Error if that finds no optimum.
Ranging ranging(Simplex& simplex);

// The optimum as both limits of each row move by t · direction[row], for t from 0.
struct ParametricPath {
  struct Point {
    double t = 0;
    double objective = 0;
    double slope = 0;  // Up to the next point. NaN at the last, unless the path goes on for ever.
    std::vector<double> values;  // An optimal solution, by column.
  };

  // The start, each breakpoint of the piecewise linear objective, and the end if it is finite.
  // Empty if there is no optimum at t = 0.
  std::vector<Point> points;
  // kOptimal if the path reaches the end that was asked for; otherwise what lies beyond it.
  Status status = Status::kOptimal;
};

// Options::limits hold for each of the many solves, except the time, which is for them all.
ParametricPath parametric_rhs(const Model& model, std::span<const double> direction,
                              double end = kInfinity, const Options& options = {});

// Bounds of columns and limits of rows that no point satisfies together.
struct Conflict {
  struct Bound {
    int variable = 0;
    bool is_upper = false;

    friend bool operator==(const Bound&, const Bound&) = default;
  };

  std::vector<Bound> bounds;  // Ascending. Empty unless the model was proven infeasible.
  // Whether each was proven necessary, which only a limit or a numerical failure prevents.
  bool is_minimal = false;
};

// The conflict is irreducible, which is not to say smallest. Limits are as for parametric_rhs.
Conflict find_conflict(const Model& model, const Options& options = {});

}  // namespace lshaped::lp
