#pragma once

#include <span>
#include <vector>

#include "lshaped/base/internal/run.h"
#include "lshaped/decomposition/oracle.h"
#include "lshaped/lp/model.h"
#include "lshaped/lp/simplex.h"

// What integrality says about single rows.
namespace lshaped::decomposition {

// A value this near to an integer is not branched on, provided that the rounded point is feasible.
inline constexpr double kIntegrality = 1e-6;

std::vector<bool> integer_flags(const lp::Model& model);

// The greatest number of which entries·x is a multiple at every integer point, or 0 if unknown.
double granularity(std::span<const lp::Entry> entries, const std::vector<bool>& is_integer);

// By row: whether all its columns are integer.
std::vector<bool> integer_rows(const lp::Model& model);

// How far a row may be violated, when the magnitudes of its terms add up to `size`. One of integer
// columns alone has no error from the LP, but only that of its sum.
inline double allowance(double tolerance, double size, bool is_integer) {
  return tolerance + (is_integer ? 4e-16 : 1e-3 * tolerance) * size;
}

// The first row that a point violates, or −1.
int violated_row(const lp::Model& model, std::span<const double> x, double tolerance);
// Whether a point meets the model's bounds and rows.
bool is_feasible(const lp::Model& model, std::span<const double> x, double tolerance);

// Shrinks each integer column's coefficient in a feasibility cut, if a unit step away from its
// worst bound would satisfy the cut with room to spare. The same integer points remain.
void tighten(Cut& cut, const lp::Model& model, const std::vector<bool>& is_integer);

// A model with the same integer points and a tighter relaxation: bounds and limits are rounded,
// one-sided rows are tightened, and rows are added for what divisibility implies.
lp::Model strengthened(lp::Model model, double tolerance);

// Fixes each binary column y in turn. Where that tightens a finite bound of a continuous column x,
// a row in x and y says so. The model keeps its integer points, and at most triples its nonzeros.
lp::Model with_implied_bounds(lp::Model model, double tolerance, const Run& run);

// The deepest of Gomory's mixed-integer cuts from the rows of an optimal tableau, as feasibility
// cuts. They hold within the simplex's present bounds. `is_integer` may stop short of the columns.
std::vector<Cut> gomory_cuts(const lp::Simplex& simplex, std::vector<bool> is_integer,
                             const Run& run);

}  // namespace lshaped::decomposition
