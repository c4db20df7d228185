#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lshaped/lp/quadratic.h"

// Two more convex objectives under linear constraints, from Beale (1955). Each is added to the
// model's own. Each function throws an Error if its arguments are invalid, or if the model has
// integer columns or is maximised. The solutions have no basis.
namespace lshaped::lp {

// A convex function of the model's columns, with two derivatives.
struct SmoothFunction {
  // Infinite or NaN outside the function's domain, where the other two are never called.
  std::function<double(std::span<const double>)> value;
  std::function<std::vector<double>(std::span<const double>)> gradient;
  std::function<SparseMatrix(std::span<const double>)> hessian;  // With both triangles.
};

// Newton's method (§1): each iteration minimises a quadratic model, and searches along the step.
// It starts at the feasible point nearest to `start`, which must be in the function's domain; empty
// means the origin. A function with no minimum ends in Status::kNumericalFailure, unless its
// gradient falls within the tolerance on the way.
Solution minimize_smooth(const Model& model, const SmoothFunction& function,
                         std::span<const double> start = {}, const Options& options = {});

// constant + entries·x
struct LinearForm {
  double constant = 0;
  std::vector<Entry> entries;
};

// Stands for the sum of the `count` largest of the forms. The count is from 1 to their number.
struct FormGroup {
  int count = 1;
  std::vector<LinearForm> forms;
};

struct LargestSolution : Solution {
  // When optimal, a weight from 0 to 1 for each form of each group; a group's total its count.
  // The point also minimises the weighted sum, so in a game they are the enemy's best strategy.
  std::vector<std::vector<double>> weights;
};

// Minimises the groups' total (§4).
LargestSolution minimize_largest(const Model& model, std::span<const FormGroup> groups,
                                 const Options& options = {});

}  // namespace lshaped::lp
