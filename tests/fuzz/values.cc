#include <sstream>

#include "cli/input/value_file.h"
#include "cli/output/csv.h"
#include "tests/fuzz/target.h"

// A file of names and numbers: JSON if it starts with a brace, and otherwise CSV.
void lshaped::fuzz::fuzz(std::string_view bytes) {
  const std::vector<std::string> names = {"A", "B", "=C", "D,\"E\"", "é", "solution"};
  const auto read = [&](std::string_view text) {
    return cli::read_start(MemoryFile(text).path(), names, [](const std::string& /*warning*/) {});
  };
  std::vector<double> values;
  if (!accepts([&] { values = read(bytes); })) return;
  std::ostringstream out;
  cli::write_csv({names, values}, out);
  require(read(out.str()) == values, "the values come back");
}
