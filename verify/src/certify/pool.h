#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "lshaped/verify/internal/evidence.h"

namespace lshaped::verify {

inline std::string key_of(const std::string& basis) { return basis; }

// Vectors that differ only by rounding mostly have the same key.
inline std::string key_of(const Vector& numbers) {
  constexpr int kRoundingBits = 10;
  std::vector<std::uint64_t> rounded;
  rounded.reserve(numbers.size());
  for (const double number : numbers) {
    const auto bits = std::bit_cast<std::uint64_t>(number + 0.0);
    rounded.push_back((bits + (1U << (kRoundingBits - 1))) >> kRoundingBits);
  }
  return {reinterpret_cast<const char*>(rounded.data()), rounded.size() * sizeof(std::uint64_t)};
}

// A list that holds each item once.
template <typename Item>
class Pool {
 public:
  // Gives the item to the next scenarios of the runs.
  void extend(Runs& runs, const Item& item, std::int64_t scenarios = 1) {
    if (runs.empty() || items_[runs.back().item] != item) {
      const auto [place, is_new] = places_.try_emplace(key_of(item), std::ssize(items_));
      if (is_new) items_.push_back(item);
      if (runs.empty() || runs.back().item != place->second) runs.push_back({0, place->second});
    }
    runs.back().scenarios += scenarios;
  }

  std::vector<Item> take() && { return std::move(items_); }

 private:
  std::vector<Item> items_;
  std::unordered_map<std::string, std::int64_t> places_;
};

// Zeroes what the solve of a basis leaves where there should be nothing.
inline void drop_noise(Vector& numbers) {
  constexpr double kNoise = 1e-14;
  double largest = 0;
  for (const double number : numbers) largest = std::max(largest, std::abs(number));
  for (double& number : numbers) number = std::abs(number) <= kNoise * largest ? 0 : number;
}

}  // namespace lshaped::verify
