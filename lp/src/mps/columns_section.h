#pragma once

#include <string_view>
#include <vector>

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/lp/internal/mps_file.h"

namespace lshaped::lp {

// Reads COLUMNS into the costs, the matrix and the list of integer columns.
class ColumnsSection {
 public:
  // The rows must be complete.
  ColumnsSection(text::Lines& lines, MpsFile& file, Model& model);

  void read_line();
  void finish();

 private:
  [[nodiscard]] bool is_marker() const;
  void read_marker();
  void switch_column();
  void read_entry(int field);
  void merge_stragglers();

  text::Lines& lines_;
  MpsFile& file_;
  Model& model_;
  std::string_view name_;
  int column_ = -1;
  bool integer_ = false;
  std::vector<int> last_column_;  // For each row, the last column with an entry in it.
  std::vector<bool> cost_given_;
  // The entries of columns that return after another has begun, and their lines.
  std::vector<Triplet> stragglers_;
  std::vector<int> straggler_lines_;
};

}  // namespace lshaped::lp
