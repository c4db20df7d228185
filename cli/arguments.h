#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lshaped/stochastic/smps.h"
#include "lshaped/stochastic/solve.h"

namespace lshaped::cli {

struct Command;

// What the user asked for. A flag that the library understands is stored in its own options.
struct Arguments {
  const Command* command = nullptr;
  std::vector<std::string> inputs;

  bool maximize = false;
  bool relax = false;
  stochastic::SmpsOptions smps;

  stochastic::Options options;  // A plain LP takes its `kernel` and its `limits`.
  std::string start_file;
  std::string weights_file;

  bool json = false;
  bool quiet = false;
  std::string solution_file;
  std::string output_file;
};

// Returns nothing where it has printed the help or the version. Throws an Error for bad usage.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

}  // namespace lshaped::cli
