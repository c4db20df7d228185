#pragma once

#include <array>
#include <bit>

namespace lshaped::lp {

// The places of the set bits in each number of four bits. It turns a vector's mask into indices.
inline constexpr auto kSetBits = [] {
  std::array<std::array<int, 4>, 16> table{};
  for (unsigned bits = 0; bits < 16; ++bits) {
    for (unsigned rest = bits, k = 0; rest != 0; rest &= rest - 1)
      table[bits][k++] = std::countr_zero(rest);
  }
  return table;
}();

}  // namespace lshaped::lp
