#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/lp/internal/mps_file.h"

namespace lshaped::lp {

// Reads RHS, RANGES and BOUNDS into the limits of the rows and columns.
class LimitSections {
 public:
  // The rows and columns must be complete.
  LimitSections(text::Lines& lines, MpsFile& file, Model& model);

  void read_rhs();
  void read_range();
  void read_bound();
  void finish();

 private:
  // The field of a line's first row, or its size if the line is not in the set.
  int first_pair(std::string_view& set);
  // Only the first set of a section counts.
  bool is_in_set(std::string_view name, std::string_view& set);
  void require_limits(int row) const;
  [[nodiscard]] int bound_column_field(bool needs_value) const;
  int find_or_add_column(int field);
  void set_lower(int column, double value);
  void set_upper(int column, double value);
  void free_negative_uppers();

  text::Lines& lines_;
  MpsFile& file_;
  Model& model_;
  std::vector<bool> rhs_given_;  // By position in the file.
  std::vector<bool> bounded_;
  std::vector<bool> integer_;
  std::vector<std::pair<int, int>> negative_uppers_;  // Columns, and the lines of their bounds.
};

// Reads QUADOBJ, QMATRIX or QSECTION, from its header to the next, into a Hessian with both
// triangles.
SparseMatrix read_quadratic_section(text::Lines& lines, const MpsFile& file);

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
