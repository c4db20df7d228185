#pragma once

#include <algorithm>
#include <future>
#include <vector>

#include "tbb/info.h"

namespace tbb {

struct simple_partitioner {};  // NOLINT(readability-identifier-naming)

// Always on several threads, however many were asked for.
template <typename Index, typename Body>
void parallel_for(Index first, Index last, const Body& body, simple_partitioner /*unused*/ = {}) {
  const Index threads = std::min<Index>(last - first, info::default_concurrency());
  const auto work = [&](Index thread) {
    for (Index k = first + thread; k < last; k += threads) body(k);
  };
  std::vector<std::future<void>> others;
  for (Index thread = 1; thread < threads; ++thread)
    others.push_back(std::async(std::launch::async, work, thread));
  work(0);
  for (std::future<void>& other : others) other.get();
}

}  // namespace tbb
