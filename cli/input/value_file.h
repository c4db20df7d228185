#pragma once

#include <span>
#include <string>
#include <vector>

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/lp/error.h"

namespace lshaped::cli {

// A name and a number, as a file gives them.
struct Assignment {
  std::string name;
  double value = 0;
  int line = 0;
};

// Each reads a JSON or a CSV file, and returns a value for each of the names.
// A column that the file omits is 0, with a warning.
std::vector<double> read_start(const std::string& path, std::span<const std::string> columns,
                               const WarningHandler& warn);
// A row that the file omits weighs 1.
std::vector<double> read_weights(const std::string& path, std::span<const std::string> rows);

// Reads the "solution" of a result, or an object of names and numbers.
std::vector<Assignment> read_json_values(const text::File& file);

}  // namespace lshaped::cli
