#pragma once

// Stand-ins for the parts of oneTBB that the library uses. ThreadSanitizer cannot see how the
// packaged oneTBB hands work over, and would report a race at every task.
namespace tbb::info {

inline int default_concurrency() { return 4; }

}  // namespace tbb::info
