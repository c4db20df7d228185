#pragma once

#include <memory>
#include <memory_resource>
#include <span>
#include <type_traits>
#include <vector>

#include "lshaped/lp/basis.h"

namespace lshaped::lp::presolve {

// A basic solution of a minimisation, by the original's variables. A row's value is its activity.
// A fixed variable may be in either nonbasic state, whatever the sign of its dual.
struct Point {
  std::vector<double> value;
  std::vector<double> dual;  // The reduced cost.
  Basis state;

  void set(int variable, State new_state, double new_value, double new_dual) {
    state[variable] = new_state;
    value[variable] = new_value;
    dual[variable] = new_dual;
  }
};

// The steps of postsolve. Each turns an optimal Point of the problem after one change into an
// optimal Point of the problem before it, and any other basis into a basis.
class Journal {
 public:
  // `undo` is called with a Point&. It captures only numbers, and arrays from make_array().
  template <class Undo>
  void record(const Undo& undo) {
    static_assert(std::is_trivially_destructible_v<Undo>);
    steps_.push_back(
        {std::construct_at(allocate<Undo>(1), undo),
         [](const void* self, Point& point) { (*static_cast<const Undo*>(self))(point); }});
  }

  // Memory that lasts as long as the journal.
  template <class T>
  std::span<T> make_array(std::size_t size) {
    if (size == 0) return {};
    T* const items = allocate<T>(size);
    std::uninitialized_default_construct_n(items, size);
    return {items, size};
  }

  void undo(Point& point) const {
    for (std::size_t k = steps_.size(); k-- > 0;) steps_[k].call(steps_[k].undo, point);
  }

 private:
  struct Step {
    const void* undo;
    void (*call)(const void*, Point&);
  };

  template <class T>
  T* allocate(std::size_t count) {
    return static_cast<T*>(arena_.allocate(count * sizeof(T), alignof(T)));
  }

  std::pmr::monotonic_buffer_resource arena_;
  std::vector<Step> steps_;
};

}  // namespace lshaped::lp::presolve
