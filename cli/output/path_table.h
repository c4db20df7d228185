#pragma once

#include <iosfwd>
#include <span>
#include <string>
#include <vector>

#include "lshaped/stochastic/policy.h"

namespace lshaped::cli {

// CSV with a line for each number of each stage of each path. It borrows its arguments.
class PathTable {
 public:
  PathTable(const stochastic::PolicyGraph& graph, std::ostream& out);  // Writes the header.

  // `label` is a finished cell.
  void write(const std::string& label, std::span<const stochastic::Decision> path) const;

 private:
  // The names of a node, as cells.
  struct Cells {
    std::string node;
    std::vector<std::string> states;
    std::vector<std::string> columns;
    std::vector<std::string> rows;
  };

  [[nodiscard]] std::string lines_of(const std::string& start,
                                     const stochastic::Decision& decision) const;

  const stochastic::PolicyGraph& graph_;
  std::ostream& out_;
  std::vector<Cells> cells_;
};

}  // namespace lshaped::cli
