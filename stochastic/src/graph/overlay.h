#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "stochastic/src/graph/blocks.h"
#include "stochastic/src/graph/unique_names.h"

namespace lshaped::stochastic {

// Builds the core of a program, a stage at a time. A stage has the numbers of its first block, and
// a location wherever another block or an outcome differs from those.
class Overlay {
 public:
  // What turns a stage of the core into one of its blocks.
  struct Changes {
    // The values of a visit, given its outcome's values for the node's own locations.
    [[nodiscard]] std::vector<lp::Entry> with(std::span<const lp::Entry> noise) const;

    struct Target {
      int location = 0;
      double scale = 1;
      double offset = 0;
      int fixed = -1;  // The place of the value that it overrides, if there is one.
    };

    std::vector<lp::Entry> fixed;
    std::vector<Target> targets;
  };

  // Returns the changes for each block.
  std::vector<Changes> add_stage(const StageBlocks& stage, const std::string& name);
  // It has no outcomes yet.
  Program finish() &&;

 private:
  void add_rows(const StageBlocks& stage, const std::string& suffix);
  void add_columns(const StageBlocks& stage, const std::string& suffix);
  int index_of(const Location& location);
  Changes changes_for(const StageBlocks& stage, const Block& block);

  Program program_;
  std::vector<lp::Triplet> entries_;
  UniqueNames stage_names_;
  UniqueNames row_names_;
  UniqueNames column_names_;
  std::map<std::tuple<Location::Kind, int, int>, int> indices_;  // Of the last stage's locations.
};

}  // namespace lshaped::stochastic
