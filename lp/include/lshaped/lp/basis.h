#pragma once

#include <cstdint>
#include <vector>

namespace lshaped::lp {

// A model with n columns and m rows has n + m variables: variable j < n is column j, and variable
// n + i is the activity of row i. Together they satisfy [A −I] (x, activities) = 0, and a basis
// matrix B is made of m columns of [A −I].
enum class State : std::uint8_t {
  kBasic,
  kAtLower,
  kAtUpper,
  kAtZero,  // Nonbasic and free.
};

// The state of each variable: the columns, then the rows.
using Basis = std::vector<State>;

}  // namespace lshaped::lp
