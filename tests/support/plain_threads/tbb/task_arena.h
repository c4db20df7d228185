#pragma once

#include "tbb/info.h"

namespace tbb {

class task_arena {  // NOLINT(readability-identifier-naming)
 public:
  explicit task_arena(int /*threads*/) {}

  template <typename Work>
  auto execute(const Work& work) {
    return work();
  }
};

}  // namespace tbb
