#pragma once

#include <string>
#include <vector>

#include "lshaped/lp/internal/matrix_edits.h"
#include "stochastic/src/graph/layers.h"

namespace lshaped::stochastic {

// A node's LP as a part of a stage, in the numbering of the program's core.
struct Block {
  struct Row {
    std::string name;
    double lower = -kInfinity;
    double upper = kInfinity;
    double shift = 0;  // Of both.
  };
  struct Column {
    std::string name;
    bool is_used = false;  // Otherwise it is there for another node, and stays at zero.
    double cost = 0;
    double lower = 0;
    double upper = 0;
  };
  // Where one of the node's random numbers goes, as offset + scale × its value.
  struct Target {
    Location location;
    double scale = 1;
    double offset = 0;
  };

  std::vector<Row> rows;             // The first of the stage's. The others are free.
  std::vector<Column> columns;       // All of the stage's.
  std::vector<lp::Triplet> entries;  // By row, and then by column.
  std::vector<Target> targets;       // For each of the node's locations, if it has outcomes.
};

// The members of a layer, laid over each other on the same rows and columns.
struct StageBlocks {
  int first_row = 0;
  int first_column = 0;
  int rows = 0;
  std::vector<bool> is_integer;  // For each of its columns.
  std::vector<Block> blocks;     // For each member.
  std::vector<int> states;       // The column that hands each on, whichever the member.
  double constant = 0;           // What it adds to the expected objective.

  [[nodiscard]] int columns() const { return static_cast<int>(is_integer.size()); }
};

// The certain first node as it is, with its outcome applied and its incoming columns fixed; or else
// an empty stage.
StageBlocks first_blocks(const PolicyGraph& graph, const Layer& layer);

// After the root, the incoming states are numbers; after a node, the columns of the stage before.
StageBlocks next_blocks(const PolicyGraph& graph, const Layer& layer, const StageBlocks& before,
                        bool follows_root);

}  // namespace lshaped::stochastic
