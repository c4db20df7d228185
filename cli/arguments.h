#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lshaped/control/options.h"
#include "lshaped/stochastic/analysis.h"
#include "lshaped/stochastic/sampling.h"
#include "lshaped/stochastic/smps.h"
#include "lshaped/stochastic/solve.h"

namespace lshaped::cli {

struct Command;

// The method that is no stochastic::Method.
inline constexpr std::string_view kBenders = "benders";

inline constexpr std::string_view kMpiFlag = "--mpi";

// What the user asked for. A flag that the library understands is stored in its own options.
struct Arguments {
  const Command* command = nullptr;
  std::vector<std::string> inputs;

  bool maximize = false;
  bool relax = false;
  stochastic::SmpsOptions smps;

  std::string method = "auto";
  bool cycles = false;
  stochastic::Options options;  // A plain LP takes its `kernel` and its `limits`.
  std::string start_file;
  std::string weights_file;
  bool mpi = false;

  stochastic::Sampling sampling;
  stochastic::Risk risk;
  bool analyze = false;
  bool staircase = false;
  std::string plan_file;
  std::string recourse_file;

  control::CutRule cut_rule = control::Options().cut_rule;
  bool no_coarse_grid = false;

  std::string trace_file;
  std::string read_basis_file;
  std::string write_basis_file;
  bool conflict = false;
  bool ranging = false;

  bool json = false;
  bool quiet = false;
  std::string solution_file;
  std::string certificate_file;
  std::string plot_file;
  std::string output_file;

  // The flags that were given and that need one kind of input.
  std::vector<std::string> mps_flags;
  std::vector<std::string> smps_flags;
  std::vector<std::string> decomposition_flags;  // They need SMPS too.
  std::vector<std::string> control_flags;

  std::vector<std::string> flags;  // All that were given.

  [[nodiscard]] bool has(std::string_view flag) const;
  // Throws an Error, the flag's name and then the reason, if one of these was given.
  void refuse(std::initializer_list<std::string_view> unfit, std::string_view reason) const;
};

// Returns nothing where it has printed the help or the version. Throws an Error for bad usage.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

}  // namespace lshaped::cli
