#pragma once

#include <span>

#include "lshaped/lp/basis.h"
#include "lshaped/lp/sparse_matrix.h"
#include "lshaped/lp/sparse_vector.h"

namespace lshaped::lp {

// What a pricing rule may see: the problem as the simplex method works on it, which is scaled
// (unless Options::scaling is off), perhaps perturbed, and a minimisation.
class View {
 public:
  virtual ~View() = default;

  // [A −I], with a column for each variable.
  [[nodiscard]] virtual const SparseMatrix& matrix() const = 0;
  // The variable at each position of B.
  [[nodiscard]] virtual std::span<const int> basic_variables() const = 0;

  // By variable.
  [[nodiscard]] virtual std::span<const State> states() const = 0;
  [[nodiscard]] virtual std::span<const double> values() const = 0;
  [[nodiscard]] virtual std::span<const double> reduced_costs() const = 0;

  virtual void solve(SparseVector& v) const = 0;             // v ← B⁻¹v
  virtual void solve_transposed(SparseVector& v) const = 0;  // v ← B⁻ᵀv
};

// In the dual simplex, a basic variable and how far it is outside its bounds.
// In the primal, a nonbasic variable and the magnitude of its attractive reduced cost.
struct Candidate {
  int variable = 0;
  double violation = 0;
};

// An exchange that is about to be made. The vectors belong to the basis before it.
struct Pivot {
  int entering;
  int leaving;
  int position;                     // Of the leaving variable in B.
  const SparseVector& column;       // B⁻¹ times the entering column, by position.
  const SparseVector& inverse_row;  // Row `position` of B⁻¹.
  const SparseVector& row;          // That row of B⁻¹[A −I], by nonbasic variable.
};

// Chooses the leaving variable of the dual simplex, or the entering variable of the primal.
class Pricing {
 public:
  virtual ~Pricing() = default;

  // Returns the variable of one of the candidates, of which there is at least one.
  virtual int choose(const View& view, std::span<const Candidate> candidates) = 0;

  // Shows the chosen variable's edge: its row of B⁻¹ in the dual simplex, its column of B⁻¹[A −I]
  // in the primal. Returning false asks to choose again; do so once at most for a variable.
  virtual bool confirm(const View& /*view*/, int /*variable*/, const SparseVector& /*edge*/) {
    return true;
  }

  virtual void update(const View& /*view*/, const Pivot& /*pivot*/) {}

  // Comes before the first choice, and after the basis has changed without update().
  virtual void reset(const View& /*view*/) {}

  // Comes in place of reset() where rows or columns were added or deleted and the rest of the
  // basis was kept. `former` has each variable's former number, or −1 for a new one.
  virtual void renumber(const View& view, std::span<const int> /*former*/) { reset(view); }
};

}  // namespace lshaped::lp
