#include "fuzz/target.h"
#include "lshaped/control/problem.h"

void lshaped::fuzz::fuzz(std::string_view bytes) {
  accepts([&] { control::read_problem(MemoryFile(bytes).path()); });
}
