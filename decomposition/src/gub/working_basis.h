#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "decomposition/src/gub/edges.h"
#include "decomposition/src/gub/envelope.h"
#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::decomposition {

// The constraints that every point must meet: limits on variables, which are the columns and then
// the rows.
struct Polyhedron {
  void add_row(std::span<const lp::Entry> entries, double row_lower, double row_upper);
  void keep_rows(int count);

  [[nodiscard]] int variables() const { return static_cast<int>(lower.size()); }
  [[nodiscard]] std::span<const lp::Entry> row(int variable) const {
    return rows.column(variable - columns);
  }
  [[nodiscard]] double value(int variable, std::span<const double> x) const;

  int columns = 0;
  lp::SparseMatrix rows;  // Each as a column.
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> norms;  // In ℓ∞, of each variable's normal.
};

// What a slot of the working basis holds in place.
struct Active {
  enum class Kind : std::uint8_t {
    kFree,   // Nothing. The point may move along its edge in either direction.
    kLower,  // A variable at that limit, as is the next.
    kUpper,
    kTie,  // A cut at the height of its key. The normal is the key's slope less its own.
  };
  Kind kind = Kind::kFree;
  int index = 0;  // Of the variable or the cut.

  [[nodiscard]] bool is_limit() const { return kind == Kind::kLower || kind == Kind::kUpper; }
};

// The constraints that are active at a point, with their edges. There is a slot for each column of
// the first stage, however many groups there are.
class WorkingBasis {
 public:
  // Borrows all three.
  WorkingBasis(const Polyhedron& limits, const CutTable& cuts, const Envelope& envelope);

  // Inverts afresh, with the rows that are equations, and as many of these as are independent.
  void invert(std::span<const Active> wanted);
  void release(int slot);
  void release_ties();
  void release_broken_ties();
  void activate(int slot, Active active);  // In a free slot, whose edge moves it.
  // The cut of the first of a group's slots has become its key, and `old_key` is tied to it.
  void swap_key(std::span<const int> slots, int old_key);

  // Moves x onto the active constraints.
  void project(std::span<double> x, bool is_perturbed);
  // Writes a gradient as a sum of the normals, to full accuracy and in the frozen slots too. The
  // multiplier of a free slot is the slope along its edge.
  void solve_multipliers(std::span<const double> gradient, std::span<double> multipliers);

  void add_normal(Active active, double factor, std::span<double> sum) const;

  [[nodiscard]] std::vector<int> tied_cuts() const;
  [[nodiscard]] std::span<const Active> slots() const { return slots_; }
  [[nodiscard]] bool is_active(int variable) const { return is_active_[variable] != 0; }
  [[nodiscard]] double limit(Active active) const {
    return (active.kind == Active::Kind::kLower ? limits_.lower : limits_.upper)[active.index];
  }

  [[nodiscard]] double inversion_operations() const { return inversion_operations_; }  // The last.

  Edges edges;

 private:
  void compute_products(Active active, int slots);
  [[nodiscard]] int choose_slot(Active active, bool may_evict) const;
  void pivot(int slot, Active active);

  const Polyhedron& limits_;
  const CutTable& cuts_;
  const Envelope& envelope_;
  std::vector<Active> slots_;
  std::vector<char> is_active_;  // By variable.
  std::vector<double> normal_;
  std::vector<double> products_;
  double inversion_operations_ = 0;
};

}  // namespace lshaped::decomposition
