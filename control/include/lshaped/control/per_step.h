#pragma once

#include <algorithm>
#include <concepts>
#include <utility>
#include <vector>

namespace lshaped::control {

// Something that applies at each step: nothing, one value for all steps, or a list of values.
template <typename T>
class PerStep {
 public:
  PerStep() = default;
  template <std::convertible_to<T> Constant>
  PerStep(const Constant& value) {  // NOLINT(google-explicit-constructor)
    values_.emplace_back(value);
  }
  PerStep(std::vector<T> values)  // NOLINT(google-explicit-constructor)
      : values_(std::move(values)) {}

  [[nodiscard]] bool empty() const { return values_.empty(); }
  [[nodiscard]] int size() const { return static_cast<int>(values_.size()); }
  // The last value holds for all later steps.
  [[nodiscard]] const T& operator[](int step) const { return values_[std::min(step, size() - 1)]; }

 private:
  std::vector<T> values_;
};

}  // namespace lshaped::control
