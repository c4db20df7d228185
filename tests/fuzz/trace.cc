#include "lshaped/lp/trace.h"

#include "tests/fuzz/target.h"

void lshaped::fuzz::fuzz(std::string_view bytes) {
  std::vector<lp::Exchange> pivots;
  if (!accepts([&] { pivots = lp::read_trace(MemoryFile(bytes).path()); })) return;
  for (const auto [entering, leaving] : pivots) {
    require(entering >= 0 && leaving >= 0, "a pivot is between two variables");
  }
}
