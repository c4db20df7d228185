#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lp/src/factor/list_pool.h"
#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

// No pivot is smaller than this. The matrix is scaled, so what is left below it is cancellation.
inline constexpr double kSingularityTolerance = 1e-10;

// Gaussian elimination on the part of a basis that is not triangular. Each pivot minimises the
// bound on fill-in of Markowitz (1957) among a few short rows and columns, subject to a threshold.
// What remains once the matrix has filled in is eliminated as a dense one.
class Nucleus {
 public:
  struct Pivot {
    int row;
    int column;
    double value;
  };

  // Stops early if what remains is singular.
  void eliminate(const SparseMatrix& square);

  [[nodiscard]] std::span<const Pivot> pivots() const { return pivots_; }
  // Column k has the multipliers of pivot k, by row.
  [[nodiscard]] const SparseMatrix& multipliers() const { return multipliers_; }
  // Column k has the rest of pivot k's row, by column.
  [[nodiscard]] const SparseMatrix& pivot_rows() const { return pivot_rows_; }
  [[nodiscard]] double work() const { return work_; }

 private:
  // The rows or the columns, in a doubly linked list for each count of nonzeros.
  class CountLists {
   public:
    void reset(int size);
    void insert(int k, int count);
    void erase(int k);
    [[nodiscard]] int first(int count) const { return next_[size_ + count]; }
    [[nodiscard]] int next(int k) const { return next_[k]; }

   private:
    int size_ = 0;
    std::vector<int> next_;  // The lists' heads follow the items.
    std::vector<int> previous_;
  };

  void load(const SparseMatrix& square);
  [[nodiscard]] std::optional<Pivot> find_pivot();
  [[nodiscard]] double least_pivot(int column);
  void eliminate(const Pivot& pivot);
  void update_column(int column, double pivot_row_value, std::span<const Entry> multipliers);
  void eliminate_dense();

  int size_ = 0;
  double nonzeros_ = 0;
  double work_ = 0;
  ListPool<Entry> columns_;
  ListPool<int> rows_;
  CountLists columns_by_count_;
  CountLists rows_by_count_;
  std::vector<double> least_pivot_;  // By column; negative when stale.
  std::vector<double> multiplier_;   // By row.
  std::vector<int> seen_;            // By row: the last update_column that met it.
  int stamp_ = 0;

  std::vector<double> dense_;
  std::vector<int> dense_rows_;
  std::vector<int> dense_columns_;

  std::vector<Pivot> pivots_;
  SparseMatrix multipliers_;
  SparseMatrix pivot_rows_;
};

}  // namespace lshaped::lp
