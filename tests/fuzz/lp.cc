#include "lshaped/lp/lp_format.h"
#include "tests/fuzz/round_trip.h"

void lshaped::fuzz::fuzz(std::string_view bytes) {
  lp::QuadraticModel model;
  if (accepts([&] { model = lp::read_lp(MemoryFile(bytes).path()); })) check_round_trip(model);
}
