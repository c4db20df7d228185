#pragma once

#include <span>
#include <vector>

#include "lshaped/lp/model.h"
#include "lshaped/lp/options.h"
#include "lshaped/lp/solution.h"

// Checks of an answer that use the model's own numbers, and nothing of the method that found it.
namespace lshaped::lp {

// 1 for a minimisation, and −1 for a maximisation.
inline double sign_of(Sense sense) { return sense == Sense::kMaximize ? -1 : 1; }

// These read as much of a longer vector as they need.
double dot(std::span<const double> shorter, std::span<const double> longer);
double dot(std::span<const Entry> entries, std::span<const double> x);
std::vector<double> times(const SparseMatrix& matrix, std::span<const double> x);
double largest_magnitude(std::span<const double> v);
std::vector<Entry> nonzeros(std::span<const double> v);

bool is_feasible(const Model& model, std::span<const double> x, double tolerance);
// Whether a feasible point stays so for ever along the ray.
bool is_feasible_ray(const Model& model, std::span<const double> ray);

// An outcome with no point, and one with the point x if that is feasible.
Solution without_point(const Model& model, Status status);
Solution with_point(const Model& model, Status status, std::span<const double> x, double objective,
                    const Options& options);

// Optimal if x and the duals meet the Karush–Kuhn–Tucker conditions for a convex objective with
// this gradient, and otherwise a numerical failure. `gradient_terms` are the magnitudes that cancel
// in it.
Solution check_optimum(const Model& model, std::span<const double> x, double objective,
                       std::span<const double> gradient, std::span<const double> duals,
                       const Options& options, std::span<const double> gradient_terms = {});

}  // namespace lshaped::lp
