#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lshaped/driver/internal/problem.h"
#include "lshaped/driver/internal/request.h"

namespace lshaped::cli {

struct Command;

inline constexpr std::string_view kMpiFlag = "--mpi";

// What the user asked for: the driver's request, and the files and the output around it.
struct Arguments : driver::Request {
  const Command* command = nullptr;
  std::vector<std::string> inputs;
  driver::Reading reading;

  std::string start_file;
  std::string weights_file;
  bool mpi = false;
  bool staircase = false;
  std::string plan_file;
  std::string recourse_file;

  std::string paths_file;
  bool validation = false;
  std::string write_paths_file;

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
  std::vector<std::string> control_flags;
};

// Returns nothing where it has printed the help or the version. Throws an Error for bad usage.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

}  // namespace lshaped::cli
