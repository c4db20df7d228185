#include "stochastic/src/sddp/first_cuts.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

#include "stochastic/src/nested/node_lp.h"
#include "stochastic/src/sddp/branches.h"

namespace lshaped::stochastic::sddp {
namespace {

using decomposition::Answer;
using decomposition::Trial;

constexpr int kMostRounds = 10'000;  // At one node. Only rounding keeps cuts from ending sooner.
constexpr int kDeepestRay = 2500;    // In nodes: what the stack of any thread has room for.

// Step 2′ of Van Slyke and Wets (1969), from the last nodes to the first. Far along a direction
// every finite bound looks like zero, so the LPs here are feasible at the direction zero, whatever
// the states that paths can reach.
class Rays {
 public:
  Rays(const Network& network, lp::Deferral deferral, const lp::Options& kernel, const Run& run,
       Approximation& approximation)
      : network_(network),
        deferral_(deferral),
        kernel_(kernel),
        run_(run),
        futures_(approximation.futures) {}

  // The direction zero gives a node its first cuts, and cuts off the rays of its successors.
  Status bound_future(int n) {
    const std::vector<double> zero(network_.nodes[n].outgoing.size(), 0.0);
    known_.clear();
    const Answer answer = future_rate(n, zero, 0);
    if (answer.status == Status::kOptimal && n != network_.root()) {
      for (const Cut& cut : answer.cuts) futures_[n].add(cut);
    }
    return answer.status == Status::kInfeasible ? Status::kNumericalFailure : answer.status;
  }

 private:
  struct Reply {
    Status status = Status::kOptimal;
    double rate = 0;
    Cut cut;
  };

  // A node's future, as the oracle of its master. A few of the next nodes are often enough to cut
  // off a ray, so it looks further only while the ray survives.
  class Successors final : public decomposition::Oracle {
   public:
    Successors(Rays& rays, int n, const decomposition::Master& master)
        : rays_(rays), n_(n), master_(master) {}

    Answer at_point(std::span<const double> /*x*/, double /*target*/) override { return {}; }
    Answer along_ray(std::span<const double> direction) override {
      for (int depth = 0;; depth = std::min(2 * depth + 1, kDeepestRay)) {
        rays_.is_cut_short_ = false;
        Answer answer = rays_.along(n_, direction, depth);
        if (answer.status != Status::kOptimal || !rays_.is_cut_short_ ||
            !falls(master_.first_stage_cost(direction), answer, /*hidden=*/1))
          return answer;
        if (depth == kDeepestRay) return {Status::kNumericalFailure};
      }
    }

   private:
    Rays& rays_;
    int n_;
    const decomposition::Master& master_;
  };

  // The same as the next, with the direction and the cuts on the node's columns.
  Answer along(int n, std::span<const double> direction, int depth) {
    const Node& node = network_.nodes[n];
    std::vector<double> moves;
    for (const int j : node.outgoing) moves.push_back(direction[j]);
    Answer answer = future_rate(n, moves, depth);
    for (Cut& cut : answer.cuts) cut = on_columns(std::move(cut), node);
    return answer;
  }

  // The rate at which a node's future grows along a direction of its states. Beyond `depth` further
  // nodes, the cuts stand for the rest.
  Answer future_rate(int n, const std::vector<double>& direction, int depth) {
    if (run_.has_expired()) return {Status::kLimit};
    const auto key = std::tuple(n, depth, direction);
    if (const auto found = known_.find(key); found != known_.end()) {
      is_cut_short_ |= found->second.second;
      return found->second.first;
    }
    const bool was_cut_short = std::exchange(is_cut_short_, false);
    const Answer answer = ask_successors(n, direction, depth);
    known_.emplace(key, std::pair(answer, is_cut_short_));
    is_cut_short_ |= was_cut_short;
    return answer;
  }

  Answer ask_successors(int n, const std::vector<double>& direction, int depth) {
    const Node& node = network_.nodes[n];
    const int groups = n == network_.root() ? 1 : futures_[n].groups();
    std::vector<Branch> branches;
    std::vector<double> constants;
    std::deque<std::vector<double>> slopes;
    for (int counted = 0; const auto [head, probability] : node.successors) {
      const Node& next = network_.nodes[head];
      for (int first = 0, end = 0; first < next.outcomes(); first = end) {
        const int group = group_of(counted + first, node, groups);
        while (end < next.outcomes() && group_of(counted + end, node, groups) == group) ++end;
        for (const auto& [share, numbers] : representatives(next, first, end)) {
          Reply reply = recede(head, numbers, direction, depth);
          if (reply.status == Status::kInfeasible)
            return {.status = reply.status, .cuts = {std::move(reply.cut)}};
          if (reply.status != Status::kOptimal) return {reply.status};
          std::vector<double>& slope = slopes.emplace_back(direction.size(), 0.0);
          for (const auto [s, value] : reply.cut.slope) slope[s] = value;
          branches.push_back({probability * share, group, reply.rate, slope});
          constants.push_back(reply.cut.constant + next.constant(numbers));
        }
      }
      counted += next.outcomes();
    }
    weigh_by_risk(branches, network_.risk);
    const double rate = weighted_value(branches);
    for (std::size_t k = 0; Branch & branch : branches) branch.value = constants[k++];
    return {.value = rate,
            .cuts = sum_cuts(branches, groups, std::vector<double>(direction.size(), 0.0))};
  }

  // The rate of a node's value along a direction of its incoming states, with a cut of that rate.
  Reply recede(int n, std::span<const double> numbers, const std::vector<double>& direction,
               int depth) {
    const Node& node = network_.nodes[n];
    nested::NodeLp lp(node.model_at(numbers, deferral_), node.inputs, futures_[n].groups(),
                      kernel_);
    decomposition::Master& master = lp.master();
    for (const Cut& cut : futures_[n].cuts()) master.add({{on_columns(cut, node)}});
    for (int round = 0; round < kMostRounds; ++round) {
      const Trial far = lp.solve(direction, /*is_direction=*/true, run_);
      Answer answer;
      if (far.status == Status::kUnbounded) {
        const bool was_cut_short = is_cut_short_;
        Successors successors(*this, n, master);
        answer = master.follow_ray(successors, far, /*hidden=*/1);
        is_cut_short_ = was_cut_short;
        if (answer.status != Status::kOptimal) return {answer.status};
      } else if (far.status == Status::kOptimal) {
        const auto moves = [&](int j) { return far.point[j] != 0; };
        const bool is_exact = node.branches == 0 || std::ranges::none_of(node.outgoing, moves);
        is_cut_short_ |= !is_exact && depth == 0;
        if (!is_exact && depth > 0) answer = along(n, far.point, depth - 1);
        if (answer.status != Status::kOptimal && answer.status != Status::kInfeasible)
          return {answer.status};
        if (answer.status == Status::kOptimal) nested::keep_steeper_cuts(answer.cuts, far);
        if (answer.cuts.empty()) return {far.status, lp::dot(lp.cut().slope, direction), lp.cut()};
        if (master.is_stuck(far.point)) break;
        master.add(answer.cuts);
      } else {
        return {far.status, 0, lp.cut()};
      }
      for (const Cut& cut : answer.cuts) futures_[n].add(on_states(cut, node));
    }
    return {Status::kNumericalFailure};
  }

  const Network& network_;
  lp::Deferral deferral_;
  const lp::Options& kernel_;
  const Run& run_;
  std::vector<Future>& futures_;
  bool is_cut_short_ = false;  // Whether a rate is only a lower estimate, for lack of depth.
  std::map<std::tuple<int, int, std::vector<double>>, std::pair<Answer, bool>> known_;
};

Status cut_off_rays(const Network& network, lp::Deferral deferral, const lp::Options& kernel,
                    const Run& run, Approximation& approximation) {
  Rays rays(network, deferral, kernel, run, approximation);
  for (const int n : network.backwards) {
    if (const Status status = rays.bound_future(n); status != Status::kOptimal) return status;
  }
  return rays.bound_future(network.root());
}

}  // namespace

std::vector<Representative> representatives(const Node& node, int first, int end) {
  std::vector<Representative> found;
  for (int k = first; k < end; ++k) {
    const std::span<const double> numbers = node.numbers_of(k);
    if (found.empty() || !node.has_fixed_rays) {
      found.push_back({node.probabilities[k], {numbers.begin(), numbers.end()}});
      continue;
    }
    auto& [probability, mean] = found.back();
    probability += node.probabilities[k];
    for (std::size_t at = 0; at < mean.size(); ++at) {
      if (numbers[at] != mean[at])
        mean[at] += (numbers[at] - mean[at]) * node.probabilities[k] / probability;
    }
  }
  return found;
}

Status add_first_cuts(const Network& network, const lp::Options& kernel, const Run& run,
                      Approximation& approximation) {
  Status status = Status::kUnbounded;
  for (const lp::Deferral& deferral :
       (kernel.scaling ? network.huge_bounds : lp::HugeBounds()).tiers()) {
    status = (network.has_cycle ? bound_cycles : cut_off_rays)(network, deferral, kernel, run,
                                                               approximation);
    if (status == Status::kOptimal || status == Status::kLimit) return status;
  }
  if (status != Status::kUnbounded || !network.has_cycle) return status;
  throw Error(
      "no linear function of the states bounds the objective on the graph's cycles: either it is "
      "unbounded, or its states need bounds");
}

}  // namespace lshaped::stochastic::sddp
