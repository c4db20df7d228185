#include "lshaped/decomposition/internal/cut_pool.h"

namespace lshaped::decomposition {

Status MasterTolerances::solve(lp::Simplex& simplex, const Run& run,
                               std::int64_t most_pivots) const {
  simplex.set_tolerances(feasibility_share * feasibility, optimality_share * optimality);
  const Status status = lp::solve(simplex, run, most_pivots);
  if (status == Status::kOptimal || status == Status::kLimit) return status;
  simplex.set_tolerances(feasibility, optimality);
  return lp::solve(simplex, run, most_pivots);
}

void CutPool::add(std::span<const lp::Row> cuts, bool lasting) {
  simplex_.add_rows(cuts);
  ages_.resize(ages_.size() + cuts.size(), lasting ? kNeverRemoved : 0);
}

void CutPool::age() {
  const auto states = std::span(simplex_.basis()).last(ages_.size());
  for (std::size_t k = 0; k < ages_.size(); ++k) {
    if (ages_[k] != kNeverRemoved) ages_[k] = states[k] == lp::State::kBasic ? ages_[k] + 1 : 0;
  }
}

std::vector<int> CutPool::remove_slack(int least_age) {
  std::vector<int> places;
  std::vector<int> rows;
  for (int k = 0; k < size(); ++k) {
    if (ages_[k] < least_age) continue;
    places.push_back(k);
    rows.push_back(simplex_.rows() - size() + k);
  }
  simplex_.delete_rows(rows);
  std::erase_if(ages_, [least_age](int age) { return age >= least_age; });
  return places;
}

}  // namespace lshaped::decomposition
