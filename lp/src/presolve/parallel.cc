// Reductions of two rows, or two columns, of which one is a multiple of the other.

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "lp/src/presolve/moves.h"
#include "lp/src/presolve/presolve.h"

namespace lshaped::lp::presolve {
namespace {

std::uint64_t scramble(std::uint64_t x) {
  x *= 0x9e3779b97f4a7c15;  // 2⁶⁴ over the golden ratio.
  return (x ^ (x >> 32)) * 0x9e3779b97f4a7c15;
}

// Its entry with the least index: the unit in which a line is compared with others.
double unit_of(std::span<const Link> line) {
  return std::ranges::min_element(line, {}, &Link::variable)->value;
}

// The same for parallel lines in any order, unless rounding to a float happens to part them.
std::uint32_t fingerprint(std::span<const Link> line) {
  const double scale = 1 / unit_of(line);
  std::uint64_t sum = 0;
  for (const Link& link : line) {
    const std::uint64_t bits = std::bit_cast<std::uint32_t>(static_cast<float>(link.value * scale));
    sum += scramble((bits << 32) + link.variable);
  }
  return sum >> 32;
}

// `scratch` is zero for every variable, before and after.
bool is_multiple(std::span<const Link> line, double ratio, std::span<const Link> base,
                 std::vector<double>& scratch) {
  if (line.size() != base.size()) return false;
  for (const Link& link : base) scratch[link.variable] = link.value;
  const bool agree = std::ranges::all_of(line, [&](const Link& link) {
    return clean_sum(link.value, -ratio * scratch[link.variable]) == 0;
  });
  for (const Link& link : base) scratch[link.variable] = 0;
  return agree;
}

// Calls reduce(earlier, later, ratio) where later = ratio · earlier, for the lines in a range. Each
// meets only the last parallel line that remains, which keeps the work linear.
template <class Reduce>
void for_parallel_lines(Problem& problem, int begin, int end, Reduce reduce) {
  struct Slot {
    std::uint32_t key = 0;
    int variable = -1;
  };
  std::vector<Slot> table(std::bit_ceil(2U * std::min(end - begin, problem.remaining())));
  const std::size_t mask = table.size() - 1;
  std::vector<double> scratch;
  for (int later = begin; later < end; ++later) {
    const std::span<const Link> line = problem.line(later);
    if (line.empty()) continue;
    const std::uint32_t key = fingerprint(line);
    std::size_t place = key & mask;
    while (table[place].variable >= 0 && table[place].key != key) place = (place + 1) & mask;
    if (const int earlier = table[place].variable; earlier >= 0) {
      const double ratio = unit_of(line) / unit_of(problem.line(earlier));
      scratch.resize(problem.variables());
      if (is_multiple(line, ratio, problem.line(earlier), scratch)) reduce(earlier, later, ratio);
    }
    if (!problem.is_removed(later)) table[place] = {key, later};
  }
}

// Fixes `column` = ratio · `base` at a bound if `base` can always do its work for less.
bool fix_if_dearer(Problem& problem, int base, int column, double ratio) {
  const double direction = problem.cost(column) > ratio * problem.cost(base) ? -1 : 1;
  if (problem.bounds(base).has(side_towards(-direction * ratio)) ||
      !problem.bounds(column).has(side_towards(direction)))
    return false;
  fix_column(problem, column, side_towards(direction));
  return true;
}

}  // namespace

void merge_parallel_rows(Problem& problem) {
  const auto reduce = [&](int kept, int row, double ratio) {
    if (!transfer_bounds(problem, {kept, row, ratio})) return;
    drop_row(problem, row);
    problem.tally.count(Rule::kParallelRow);
  };
  for_parallel_lines(problem, problem.columns(), problem.variables(), reduce);
}

void merge_parallel_columns(Problem& problem) {
  const auto reduce = [&](int earlier, int later, double ratio) {
    if (clean_sum(problem.cost(later), -ratio * problem.cost(earlier)) == 0) {
      merge_column(problem, earlier, later, ratio);
      problem.tally.count(Rule::kParallelColumn);
    } else if (fix_if_dearer(problem, earlier, later, ratio) ||
               fix_if_dearer(problem, later, earlier, 1 / ratio)) {
      problem.tally.count(Rule::kDominatedParallelColumn);
    }
  };
  for_parallel_lines(problem, 0, problem.columns(), reduce);
}

}  // namespace lshaped::lp::presolve
