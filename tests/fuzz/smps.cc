#include "lshaped/stochastic/smps.h"

#include <algorithm>

#include "tests/fuzz/target.h"

// The input is a core, a time file and a stoch file, with a form feed after each. The number of
// bytes after those chooses the options.
void lshaped::fuzz::fuzz(std::string_view bytes) {
  const auto take_file = [&] {
    const std::string_view part = bytes.substr(0, bytes.find('\f'));
    bytes.remove_prefix(std::min(part.size() + 1, bytes.size()));
    return MemoryFile(part);
  };
  const MemoryFile core = take_file();
  const MemoryFile time = take_file();
  const MemoryFile stoch = take_file();
  const stochastic::SmpsOptions options = {.rescale_probabilities = (bytes.size() & 1) != 0,
                                           .inherit_from_core = (bytes.size() & 2) != 0};
  stochastic::Program program;
  if (accepts([&] { program = read_smps({core.path(), time.path(), stoch.path()}, options); })) {
    validate(program, stochastic::Accept::kContinuous);
  }
}
