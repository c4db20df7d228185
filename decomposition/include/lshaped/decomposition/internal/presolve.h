#pragma once

#include <span>
#include <vector>

#include "lshaped/decomposition/internal/subproblem.h"

namespace lshaped::decomposition {

// The numbers of a second stage that scenarios set, apart from the shift of its rows.
struct Edited {
  explicit Edited(const lp::Model& model)
      : rows(model.rows()), columns(model.columns()), bounds(model.columns()) {}

  std::vector<bool> rows;     // A limit or a coefficient.
  std::vector<bool> columns;  // The cost, a bound or a coefficient.
  std::vector<bool> bounds;   // Of a column.
};

// A column that has left a second stage. Where a row is named, that equation gave its value, and
// has since limited the row's other terms by the column's bounds.
struct Elimination {
  int column = 0;
  int row = -1;
  double price = 0;                  // The column's cost, over its entry in the row.
  std::vector<lp::Entry> multiples;  // Of the row, which were subtracted from other rows.
};

// Fixes the columns that rest on one bound whatever the shift is, and substitutes those that an
// equation defines, or the only row that stops them. One that can meet all its rows at no cost
// takes them along. They stay in the model, with no entries and no cost.
std::vector<Elimination> eliminate_columns(lp::Model& model, const Edited& edited);

// A smaller LP that has the value of a second stage at every shift and in every scenario. After
// the eliminations, a row that is a multiple of one column, or of another row, becomes a bound on
// that variable which moves with the shift. Threads may share it.
class Presolve {
 public:
  Presolve(lp::Model second, const Edited& edited);

  [[nodiscard]] const lp::Model& model() const { return model_; }
  // The number in that model of a row or a column that is edited.
  [[nodiscard]] int row(int original) const { return rows_[original]; }
  [[nodiscard]] int column(int original) const { return columns_[original]; }

  // What one solve leaves for the next.
  struct Work {
    Support support;
    std::vector<double> shift;       // After the eliminations.
    std::vector<double> kept_shift;  // Of the smaller LP's rows: zero but for the edited ones.
    std::vector<double> rates;       // Of its variables that do not move.
    double at_no_shift = 0;          // The moving variables' part of the dual objective.
    std::vector<int> tightest;  // The limits that set each moving variable's two bounds, or −1.
  };
  // As Subproblem::solve() on the second stage, by a subproblem that was made of model().
  const Support& solve(Subproblem& reduced, std::span<const double> shift, Work& work,
                       double cutoff = kInfinity) const;
  // The same as Subproblem::solve_ray().
  const Support& solve_ray(Subproblem& reduced, std::span<const double> direction,
                           Work& work) const;

 private:
  // A row whose activity is a variable over `factor`. Its limits are in the variable's terms.
  struct Limit {
    int row = 0;
    double factor = 1;
    double lower = -kInfinity;
    double upper = kInfinity;
  };
  // A variable of model(), with its own bounds and a run of limits. −1 stands for the constant 0.
  struct Moving {
    int variable = 0;
    double lower = -kInfinity;
    double upper = kInfinity;
    int end = 0;
  };

  void merge_rows(const lp::Model& second, const Edited& edited);
  // Along a ray, every finite bound counts as zero, and the support is made at no shift.
  const Support& solve(Subproblem& lp, std::span<const double> shift, bool is_ray, Work& work,
                       double cutoff) const;
  // Returns how far they cross, if that is more than rounding. The duals then prove it.
  double move_bounds(Subproblem& lp, bool is_ray, Work& work) const;
  void add_dual(const Moving& moving, int limit, double rate, Work& work) const;

  std::vector<Elimination> eliminations_;
  double constant_ = 0;  // What they add to the objective at no shift.
  lp::Model model_;
  std::vector<int> rows_;  // By the second stage's, as are the next. −1 for one that is gone.
  std::vector<int> columns_;
  std::vector<Limit> limits_;
  std::vector<Moving> moving_;
  std::vector<int> edited_rows_;  // These keep their limits, and are shifted.
};

}  // namespace lshaped::decomposition
