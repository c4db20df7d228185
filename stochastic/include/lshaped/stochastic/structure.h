#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lshaped/lp/solution.h"
#include "lshaped/stochastic/solve.h"

// The L-shaped method on an LP in which nothing is marked, such as an extensive form.
namespace lshaped::stochastic {

// A first stage, and blocks that share no row or column but its columns.
struct Structure {
  struct Block {
    std::vector<int> rows;  // In the model, ascending, as are the next.
    std::vector<int> columns;
    int shape = 0;  // Blocks whose own entries are in the same places have the same one.
  };

  Block first;  // The linking columns, and the rows that have no other.
  std::vector<Block> blocks;
  int shapes = 0;
  int scenarios = 1;  // That the blocks of the commonest shapes are dealt to.
};

// Looks for a few columns without which the model falls apart. Nothing, if it finds none.
std::optional<Structure> find_structure(const lp::Model& model);
// The structure that has these columns as its first stage. Throws an Error if one is out of range.
Structure structure_with(const lp::Model& model, std::span<const int> first_stage_columns);

struct ModelResult : Result {
  // In the model's terms, with every column and every dual, but with no basis. The members of
  // Result are those of the first stage.
  lp::Solution whole;
};

// Options::start has a value for each first-stage column. Throws an Error if the model is invalid
// or has integer columns, or if the structure is not one that the functions above give for it.
ModelResult solve(const lp::Model& model, const Structure& structure, const Options& options = {});

}  // namespace lshaped::stochastic
