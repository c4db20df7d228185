#include "stochastic/src/nested/subtrees.h"
#include "stochastic/src/settings.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>

#include "decomposition/src/ray.h"

namespace lshaped::stochastic::nested {
namespace {

using decomposition::Answer;
using decomposition::Cut;

constexpr double kMemory = 256e6;     // Bytes for the leaves' stored bases.
constexpr double kSameInput = 1e-13;  // Relative: what a new factorization changes.
constexpr int kMostRounds = 10'000;   // At one node. Only rounding keeps cuts from ending sooner.

// Enough to balance many threads, yet each long enough to reuse its bases and its cuts.
std::size_t count_lanes(const Layout& layout) {
  const double size = layout.program.scenarios() * layout.leaves.stages.second.rows();
  return static_cast<std::size_t>(std::clamp(std::sqrt(size) / 30, 1.0, 64.0));
}

Reply weighted(Reply reply, double weight) {
  if (reply.status != Status::kOptimal) return reply;
  reply.value *= weight;
  reply.cut.constant *= weight;
  for (lp::Entry& term : reply.cut.slope) term.value *= weight;
  return reply;
}

bool is_verdict(Status status) {
  return status == Status::kOptimal || status == Status::kInfeasible;
}

// Runs of replies make the groups.
Answer merge(std::vector<Reply>& replies, int groups) {
  Answer answer;
  for (const Reply& reply : replies) {
    if (!is_verdict(reply.status)) return {.status = reply.status};
    if (reply.status == Status::kInfeasible) answer.status = Status::kInfeasible;
  }
  for (std::size_t k = 0; k < replies.size(); ++k) {
    auto& [status, value, cut] = replies[k];
    if (status != answer.status) continue;
    const bool is_feasible = status == Status::kOptimal;
    cut.group = is_feasible ? static_cast<int>(k * groups / replies.size()) : Cut::kFeasibility;
    answer.value += value;
    if (is_feasible && !answer.cuts.empty() && answer.cuts.back().group == cut.group) {
      accumulate(answer.cuts.back(), cut);
    } else {
      answer.cuts.push_back(std::move(cut));
    }
  }
  return answer;
}

}  // namespace

Subtrees::Lane::Lane(const Subtrees& owner, double memory)
    : core(owner.layout_.program.core, owner.layout_.program.locations),
      leaves(owner.layout_.leaves, owner.linking_, owner.options_, memory),
      fresh(owner.pools_.size()) {}

Subtrees::Subtrees(const Layout& layout, const Options& options)
    : layout_(layout),
      options_(options),
      deadline_(options.limits),
      arena_(concurrency(options.threads)),
      linking_(layout.leaves.stages.technology),
      lanes_(count_lanes(layout)),
      states_(layout.nodes.size()),
      pools_(layout.stages.size()) {}

void Subtrees::allow(double error) { stage_error_ = error / layout_.program.stages(); }

Answer Subtrees::at_point(std::span<const double> x, double /*target*/) {
  return ask_root(x, false);
}

Answer Subtrees::along_ray(std::span<const double> direction) {
  Answer answer = ask_root(direction, true);
  // Stages whose rates cancel leave rounding, which must not pass for descent.
  if (answer.value < 0 && answer.value > -decomposition::kFlatRay) answer.value = 0;
  return answer;
}

Answer Subtrees::ask_root(std::span<const double> x, bool is_direction) {
  const Stage& stage = layout_.stages.front();
  History history(stage.positions.size(), 0.0);
  for (int j = 0; j < stage.own; ++j) history[stage.places[j]] = x[j];
  Answer answer = arena_.execute([&] { return ask_children(0, history, is_direction, lanes_); });
  for (const std::unique_ptr<Lane>& lane : lanes_) {
    for (std::size_t t = 0; lane && t < pools_.size(); ++t)
      pools_[t].absorb(lane->fresh[t], lanes_.size());
  }
  for (Cut& cut : answer.cuts) {
    for (lp::Entry& term : cut.slope) term.index = stage.positions[term.index];
  }
  if (answer.status == Status::kOptimal && stage.future_is_nonnegative && !has_floors_) {
    for (int group = 0; group < groups(); ++group) answer.cuts.push_back({.group = group});
    has_floors_ = true;
  }
  return answer;
}

// Calls work(begin, end, history, lanes) on runs that cover [0, count), each with lanes of its own.
template <class Work>
void Subtrees::share_out(std::size_t count, History& x, Lanes lanes, const Work& work) {
  const std::size_t runs = std::min(count, lanes.size());
  if (runs == 1) return work(0, count, x, lanes);
  const auto run = [&](std::size_t k) {
    History own = x;
    const std::size_t first = k * lanes.size() / runs;
    work(k * count / runs, (k + 1) * count / runs, own,
         lanes.subspan(first, (k + 1) * lanes.size() / runs - first));
  };
  tbb::parallel_for(std::size_t{0}, runs, run, tbb::simple_partitioner());
}

Answer Subtrees::ask_children(int node, History& x, bool is_direction, Lanes lanes) {
  if (deadline_.has_passed()) return {.status = Status::kLimit};
  const Node& parent = layout_.nodes[node];
  const bool are_leaves = layout_.is_above_leaves(node);
  std::vector<Reply> replies(are_leaves ? parent.groups : parent.children.size());
  const auto ask = [&](std::size_t k, History& history, Lanes own) {
    if (are_leaves) return first_of(own).leaves.evaluate(layout_.pieces[parent.first_piece + k]);
    const int child = parent.children[k];
    return weighted(is_direction ? recede(child, history, own) : visit(child, history, own),
                    layout_.nodes[child].weight);
  };
  share_out(replies.size(), x, lanes,
            [&](std::size_t begin, std::size_t end, History& history, Lanes own) {
              if (are_leaves)
                first_of(own).leaves.begin(history, is_direction, deadline_.remaining());
              for (std::size_t k = begin; k < end; ++k) {
                replies[k] = ask(k, history, own);
                if (!is_verdict(replies[k].status)) return;
              }
            });
  return merge(replies, parent.groups);
}

// Forward until the whole subtree is feasible, and then back once: the "fast forward, fast back"
// order of Wittrock (1985), depth first.
Reply Subtrees::visit(int node, History& x, Lanes lanes) {
  State& state = state_of(node, lanes);
  NodeLp& lp = state.lp;
  const int t = layout_.nodes[node].stage;
  const auto inputs = std::span(layout_.stages[t].places).subspan(layout_.stages[t].own);
  const double allowed = stage_error_ * (layout_.program.stages() - 1 - t);
  const auto is_settled = [&] {
    return state.reply && state.reply->value - height(state.reply->cut, x) <= allowed &&
           std::ranges::equal(inputs, state.inputs, [&](int place, double old) {
             return std::abs(x[place] - old) <= kSameInput * std::abs(old);
           });
  };
  if (is_settled()) return *state.reply;

  for (int round = 0; round < kMostRounds; ++round) {
    Status status = solve(node, x, false, lanes);
    if (status == Status::kOptimal && borrow_cuts(node, x, first_of(lanes)))
      status = solve(node, x, false, lanes);
    if (status != Status::kOptimal) return {status, 0, lp.cut()};

    Answer answer = ask_children(node, x, false, lanes);
    if (!is_verdict(answer.status)) return {answer.status};
    if (answer.status == Status::kInfeasible) {
      give(node, std::move(answer.cuts), false, first_of(lanes));
      continue;
    }
    const double value = lp.cost() + answer.value;
    std::erase_if(answer.cuts, [&](const Cut& cut) {
      return lp.is_complete() &&
             height(cut, x) <= lp.estimate(cut.group) + stage_error_ / lp.groups();
    });
    if (!answer.cuts.empty()) {
      if (options_.cut_removal != decomposition::CutRemoval::kNone) lp.remove_slack_cuts();
      give(node, std::move(answer.cuts), false, first_of(lanes));
      status = solve(node, x, false, lanes);
      if (status != Status::kOptimal) return {status, 0, lp.cut()};
    }
    state.inputs.clear();
    for (const int place : inputs) state.inputs.push_back(x[place]);
    return state.reply.emplace(Reply{Status::kOptimal, value, lp.cut()});
  }
  return {Status::kNumericalFailure};
}

// The rate at which the subtree's loss grows along a direction. Unlike a visit this goes on until
// the cut has that rate, since the node above must know whether its ray survives.
Reply Subtrees::recede(int node, History& direction, Lanes lanes) {
  NodeLp& lp = state_of(node, lanes).lp;
  for (int round = 0; round < kMostRounds; ++round) {
    const Status status = solve(node, direction, true, lanes);
    if (status != Status::kOptimal) return {status, 0, lp.cut()};
    Answer answer = ask_children(node, direction, true, lanes);
    if (!is_verdict(answer.status)) return {answer.status};
    if (answer.status == Status::kOptimal && lp.is_complete()) {
      std::erase_if(answer.cuts, [&](const Cut& cut) {
        double excess = -lp.estimate(cut.group);
        double size = 1;
        for (const auto [place, slope] : cut.slope) {
          excess += slope * direction[place];
          size += std::abs(slope * direction[place]);
        }
        return excess <= decomposition::kFlatRay * size;
      });
      if (answer.cuts.empty()) return {Status::kOptimal, lp.cost() + answer.value, lp.cut()};
    }
    give(node, std::move(answer.cuts), true, first_of(lanes));
  }
  return {Status::kNumericalFailure};
}

// Solves a node's LP, cutting off its rays, and writes its decisions into x.
Status Subtrees::solve(int node, History& x, bool is_direction, Lanes lanes) {
  NodeLp& lp = states_[node]->lp;
  for (int round = 0; round < kMostRounds; ++round) {
    const Limits limits = deadline_.remaining();
    const Status status = is_direction ? lp.solve_far(x, limits) : lp.solve(x, limits);
    if (status == Status::kOptimal) lp.write(x);
    if (status != Status::kUnbounded) return status;
    if (const Status end = follow_ray(node, lanes); end != Status::kOptimal) return end;
  }
  return Status::kNumericalFailure;
}

// Step 2′ of Van Slyke and Wets (1969), with subtrees. kOptimal says that the ray was cut off.
Status Subtrees::follow_ray(int node, Lanes lanes) {
  const NodeLp& lp = states_[node]->lp;
  History direction(layout_.stages.front().positions.size(), 0.0);
  lp.write(direction);
  Answer answer = ask_children(node, direction, true, lanes);
  if (!is_verdict(answer.status)) return answer.status;
  if (decomposition::falls(lp.cost(), answer, 1)) return Status::kUnbounded;
  give(node, std::move(answer.cuts), true, first_of(lanes));
  return Status::kOptimal;
}

// Takes, for each group, the cut of another node that is most violated. Says whether there was any.
bool Subtrees::borrow_cuts(int node, const History& x, Lane& lane) {
  if (!layout_.is_independent) return false;
  NodeLp& lp = states_[node]->lp;
  std::vector<CutPool::Offer> offers{{options_.kernel.feasibility_tolerance}};
  for (int group = 0; group < lp.groups(); ++group)
    offers.push_back({lp.is_complete() ? lp.estimate(group) + stage_error_ : -kInfinity});
  pools_[layout_.nodes[node].stage].outbid(x, offers);
  lane.fresh[layout_.nodes[node].stage].outbid(x, offers);
  std::vector<Cut> cuts;
  for (const CutPool::Offer& offer : offers) {
    if (offer.cut != nullptr) cuts.push_back(*offer.cut);
  }
  if (cuts.empty()) return false;
  lp.add(std::move(cuts));
  return true;
}

void Subtrees::give(int node, std::vector<Cut> cuts, bool lasting, Lane& lane) {
  for (const Cut& cut : cuts) {
    ++(cut.group == Cut::kFeasibility ? lane.feasibility_cuts : lane.optimality_cuts);
    if (layout_.is_independent) lane.fresh[layout_.nodes[node].stage].add(cut);
  }
  states_[node]->lp.add(std::move(cuts), lasting);
}

Subtrees::Lane& Subtrees::first_of(Lanes lanes) {
  if (!lanes.front())
    lanes.front() = std::make_unique<Lane>(*this, kMemory / static_cast<double>(lanes_.size()));
  return *lanes.front();
}

Subtrees::State& Subtrees::state_of(int node, Lanes lanes) {
  if (!states_[node]) {
    const Node& shape = layout_.nodes[node];
    states_[node] = std::make_unique<State>(
        State{NodeLp(layout_.model(node, first_of(lanes).core), layout_.stages[shape.stage],
                     shape.groups, options_.kernel)});
  }
  return *states_[node];
}

Counts Subtrees::counts() const {
  Counts sum;
  for (const std::unique_ptr<Lane>& lane : lanes_) {
    if (lane) sum += lane->leaves.counts();
  }
  return sum;
}

std::int64_t Subtrees::pivots() const {
  std::int64_t sum = counts().pivots;
  for (const std::unique_ptr<State>& state : states_) sum += state ? state->lp.pivots() : 0;
  return sum;
}

void Subtrees::count_cuts(decomposition::Result& result) const {
  for (const std::unique_ptr<Lane>& lane : lanes_) {
    if (!lane) continue;
    result.feasibility_cuts += lane->feasibility_cuts;
    result.optimality_cuts += lane->optimality_cuts;
  }
}

}  // namespace lshaped::stochastic::nested
