#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "lshaped/decomposition/internal/subproblem.h"
#include "stochastic/src/two_stage/box.h"

namespace lshaped::stochastic {

// The second-stage duals of which a cut is the sum.
struct Record {
  struct Span {
    Box box;
    double weight = 1;  // Of each scenario in the cut, per unit of its probability.
    // A column of `duals` for each scenario of the box in turn, or one for all. −1 is none.
    std::vector<int> columns;
  };
  std::vector<Span> spans;
  lp::SparseMatrix duals;
};

// Makes a record, in which equal duals stand once.
class Recorder {
 public:
  void begin(Box box) { record.spans.push_back({std::move(box)}); }
  // The box's next scenario, or its mean. One that is infeasible becomes the whole record.
  void add(const Scenario& scenario, const decomposition::Support& support);

  Record record;

 private:
  std::unordered_multimap<std::size_t, int> by_hash_;
};

// What Cut::origin points to, in the cuts of a two-stage program.
struct Origin {
  int part = 0;
  int group = 0;  // Within the part, also for a feasibility cut. −1 where it is not known.
  std::shared_ptr<const std::vector<double>> point;  // At which it was made. Null for a ray.
  std::vector<Record> records;                       // Of its pieces, if they were asked for.
};

inline const Origin& origin_of(const std::shared_ptr<const void>& origin) {
  return *static_cast<const Origin*>(origin.get());
}

}  // namespace lshaped::stochastic
