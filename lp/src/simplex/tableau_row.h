#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lshaped/lp/sparse_vector.h"

namespace lshaped::lp {

// The direction of a nonbasic variable that may move either way. Others have ±1, or 0 if fixed.
inline constexpr std::int8_t kEither = 2;

// A combination of the rows of the nonbasic columns, by variable. One with many nonzeros is *full*:
// they are not listed, and each pass goes over all the variables in vector instructions.
class TableauRow {
 public:
  // Finds the reduced costs that a dual step along sign · row takes to zero.
  struct Screen {
    const std::int8_t* directions;
    const double* reduced_costs;
    double sign;
    double least_pivot;
    double step;
  };

  void resize(int variables);
  // Makes it zero, to be filled by add() or, if it is to be full, through dense().
  SparseVector& start(bool is_full);

  [[nodiscard]] int size() const { return values_.size(); }
  [[nodiscard]] double operator[](int variable) const { return values_[variable]; }
  [[nodiscard]] bool is_full() const { return is_full_; }
  // The number of entries that a pass goes over.
  [[nodiscard]] int length() const { return is_full_ ? size() : values_.count(); }
  // Lists the nonzeros, if that is still to be done.
  const SparseVector& listed();

  // Writes the variables that pass the screen, among the entries from `begin` up to `end`, and
  // returns their number. `found` has room for all of those entries.
  int select(const Screen& screen, int begin, int end, int* found) const;
  // v ← v − multiple · row
  void subtract_from(std::span<double> v, double multiple) const;

 private:
  SparseVector values_;
  bool is_full_ = false;
};

}  // namespace lshaped::lp
