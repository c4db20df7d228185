#include "stochastic/src/recourse/small_lps.h"

#include "stochastic/src/two_stage/edits.h"

namespace lshaped::stochastic {

SmallLp::SmallLp(const TwoStage& problem, const lp::Options& kernel)
    : problem_(problem),
      model_(problem.stages.second),
      simplex_(lp::SmallSimplex::make(model_, kernel)),
      variants_(problem.sources.size(), -1) {}

void SmallLp::load_family(std::span<const int> outcomes) {
  change_family(problem_, outcomes, variants_, [&](const Location& edit, double value) {
    number_at(model_, edit) = value;
    switch (edit.kind) {
      case Location::Kind::kRowLower:
        return simplex_->set_lower(model_.columns() + edit.row, value);
      case Location::Kind::kRowUpper:
        return simplex_->set_upper(model_.columns() + edit.row, value);
      case Location::Kind::kColumnLower:
        return simplex_->set_lower(edit.column, value);
      case Location::Kind::kColumnUpper:
        return simplex_->set_upper(edit.column, value);
      case Location::Kind::kCost:
        return simplex_->set_cost(edit.column, value);
      default:
        return simplex_->set_coefficient(edit.row, edit.column, value);
    }
  });
}

// The buffers grow to a size that gets huge pages, which cost far less to touch for the first time.
std::span<char> SmallLp::allocate(std::size_t size) {
  constexpr std::size_t kFirstBuffer = 1 << 14;
  constexpr int kMostGrowths = 3;
  if (buffers_.empty() || buffers_.back().room() < size) {
    const std::size_t usual = kFirstBuffer << 3 * std::min<int>(buffers_.size(), kMostGrowths);
    buffers_.emplace_back(std::max(size, usual - text::Buffer::kPadding));
  }
  const std::span<char> room(buffers_.back().end(), size);
  buffers_.back().advance(size);
  return room;
}

std::unique_ptr<SmallLp> SmallLps::take() {
  if (const std::scoped_lock lock(mutex_); !idle_.empty()) {
    const auto own =
        std::ranges::find(idle_, std::this_thread::get_id(), &decltype(idle_)::value_type::first);
    if (own != idle_.end()) std::swap(*own, idle_.back());
    std::unique_ptr<SmallLp> found = std::move(idle_.back().second);
    idle_.pop_back();
    return found;
  }
  return std::make_unique<SmallLp>(problem_, kernel_);
}

void SmallLps::give_back(std::unique_ptr<SmallLp> borrowed) {
  const std::scoped_lock lock(mutex_);
  idle_.emplace_back(std::this_thread::get_id(), std::move(borrowed));
}

}  // namespace lshaped::stochastic
