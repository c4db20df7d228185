#pragma once

#include "lp/src/presolve/problem.h"

// Most of these are from Brearley, Mitra and Williams 1975 and Andersen and Andersen 1995. One
// that would show the LP to be infeasible or unbounded is left out, for the simplex to prove.
namespace lshaped::lp::presolve {

// Each looks at one row or column that is still in the problem.
void reduce_singleton_row(Problem& problem, int row);
void reduce_doubleton_equation(Problem& problem, int row);
void reduce_row_by_activity(Problem& problem, int row);
void reduce_column_by_locks(Problem& problem, int column);

// Each sweeps over the whole problem.
void substitute_free_columns(Problem& problem);
void reduce_by_dual_bounds(Problem& problem);
void merge_parallel_rows(Problem& problem);
void merge_parallel_columns(Problem& problem);
void merge_slack_columns(Problem& problem);

}  // namespace lshaped::lp::presolve
