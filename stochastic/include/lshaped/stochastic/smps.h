#pragma once

#include <iosfwd>
#include <string>

#include "lshaped/lp/error.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

struct SmpsFiles {
  std::string core;
  std::string time;
  std::string stoch;  // Empty for a deterministic LP in stages.
};

struct SmpsOptions {
  // Make each distribution's probabilities total 1. By default they are kept as written.
  bool rescale_probabilities = false;
  // Give what a scenario omits the core's value, and not its parent's.
  bool inherit_from_core = false;
  WarningHandler warn;
};

// Reads SMPS, plain or gzipped. Throws an Error, "file:line: what is wrong".
Program read_smps(const SmpsFiles& files, const SmpsOptions& options = {});

// Writes the discrete factors of a program, such as a sample, as a stoch file that goes with the
// core file at `core_path`. Throws an Error if that is not the program's core.
void write_stoch(const Program& program, const std::string& core_path, std::ostream& out);

}  // namespace lshaped::stochastic
