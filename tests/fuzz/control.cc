#include "lshaped/control/problem.h"
#include "tests/fuzz/target.h"

void lshaped::fuzz::fuzz(std::string_view bytes) {
  accepts([&] { control::read_problem(MemoryFile(bytes).path()); });
}
