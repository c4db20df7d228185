#pragma once

#include <array>
#include <cstdint>

namespace lshaped::lp::presolve {

// The reductions.
enum class Rule : std::uint8_t {
  kSingletonRow,
  kRedundantRow,
  kForcingRow,
  kFixedColumn,
  kDualFixing,
  kAbsorbingColumn,
  kDominatedColumn,
  kBindingRow,
  kDoubletonEquation,
  kFreeColumn,
  kSlackColumn,
  kParallelRow,
  kParallelColumn,
  kDominatedParallelColumn,
};

inline constexpr int kRules = static_cast<int>(Rule::kDominatedParallelColumn) + 1;

// How often each rule was applied.
class Tally {
 public:
  void count(Rule rule) { ++counts_[static_cast<int>(rule)]; }
  [[nodiscard]] int operator[](Rule rule) const { return counts_[static_cast<int>(rule)]; }

 private:
  std::array<int, kRules> counts_{};
};

}  // namespace lshaped::lp::presolve
