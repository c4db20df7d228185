#include "lshaped/decomposition/internal/cut_pool.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace lshaped::decomposition {

Status MasterTolerances::solve(lp::Simplex& simplex, const Run& run,
                               std::int64_t most_pivots) const {
  simplex.set_tolerances(feasibility_share * feasibility, optimality_share * optimality);
  const Status status = lp::solve(simplex, run, most_pivots);
  if (status == Status::kOptimal || status == Status::kLimit) return status;
  simplex.set_tolerances(feasibility, optimality);
  return lp::solve(simplex, run, most_pivots);
}

void CutPool::add(std::span<const lp::Row> cuts, bool lasting, std::vector<Label> labels) {
  simplex_.add_rows(cuts);
  ages_.resize(ages_.size() + cuts.size(), lasting ? kNeverRemoved : 0);
  std::ranges::move(labels, std::back_inserter(labels_));
  labels_.resize(ages_.size());
  if (rows_) rows_->insert(rows_->end(), cuts.begin(), cuts.end());
}

void CutPool::age(const std::vector<bool>& needed) {
  const auto states = std::span(simplex_.basis()).last(ages_.size());
  for (std::size_t k = 0; k < ages_.size(); ++k) {
    const bool is_slack = states[k] == lp::State::kBasic && (needed.empty() || !needed[k]);
    if (ages_[k] != kNeverRemoved) ages_[k] = is_slack ? ages_[k] + 1 : 0;
  }
}

std::vector<int> CutPool::remove_slack(int least_age) {
  std::vector<int> places;
  std::vector<int> rows;
  for (int k = 0; k < size(); ++k) {
    if (ages_[k] < least_age) {
      std::swap(labels_[k - places.size()], labels_[k]);
      if (rows_) std::swap((*rows_)[k - places.size()], (*rows_)[k]);
      continue;
    }
    places.push_back(k);
    rows.push_back(simplex_.rows() - size() + k);
  }
  simplex_.delete_rows(rows);
  std::erase_if(ages_, [least_age](int age) { return age >= least_age; });
  labels_.resize(ages_.size());
  if (rows_) rows_->resize(ages_.size());
  return places;
}

CutPool::Saved CutPool::save() const {
  return {rows_.value(), ages_, labels_, simplex_.basis(), tolerances};
}

CutPool::Saved CutPool::exchange(Saved other) {
  lp::Basis basis = simplex_.basis();
  std::vector<int> leaving(ages_.size());
  std::iota(leaving.begin(), leaving.end(), simplex_.rows() - size());
  simplex_.delete_rows(leaving);
  simplex_.add_rows(other.rows);
  simplex_.set_basis(other.basis);

  other.basis = std::move(basis);
  other.rows.swap(rows_.value());
  other.ages.swap(ages_);
  other.labels.swap(labels_);
  std::swap(other.tolerances, tolerances);
  return other;
}

}  // namespace lshaped::decomposition
