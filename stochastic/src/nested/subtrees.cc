#include "stochastic/src/nested/subtrees.h"

#include <algorithm>
#include <cmath>

#include "stochastic/src/nested/prices.h"

namespace lshaped::stochastic::nested {
namespace {

using decomposition::Answer;
using decomposition::Cut;
using decomposition::Master;
using decomposition::Trial;

constexpr double kMemory = 256e6;     // Bytes for the leaves' stored bases.
constexpr double kSameInput = 1e-13;  // Relative: what a new factorization changes.
constexpr int kMostRounds = 10'000;   // At one node. Only rounding keeps cuts from ending sooner.
constexpr int kMostIdleRounds = 20;   // Along a direction, which bring no new slope.

// Enough to balance many threads, yet each long enough to reuse its bases and its cuts.
std::size_t count_lanes(const Layout& layout) {
  const double size = layout.program.scenarios() * layout.leaves.stages.second.rows();
  return static_cast<std::size_t>(std::clamp<double>(std::sqrt(size) / 30, 1, kMostLanes));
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

// Far along a direction only a cut's slope counts. Adds those that are new, and says if any were.
bool add_new_slopes(std::span<const Cut> cuts, std::vector<Cut>& known) {
  const auto is_same = [](const lp::Entry& a, const lp::Entry& b) {
    return a.index == b.index && std::abs(a.value - b.value) <= kRounding * std::abs(a.value);
  };
  const std::size_t before = known.size();
  for (const Cut& cut : cuts) {
    const auto is_parallel = [&](const Cut& old) {
      return old.group == cut.group && std::ranges::equal(old.slope, cut.slope, is_same);
    };
    if (std::ranges::none_of(known, is_parallel)) known.push_back(cut);
  }
  return known.size() > before;
}

// Runs of replies make the groups.
Answer merge(std::vector<Reply>& replies, int groups, bool with_origins) {
  Answer answer;
  std::shared_ptr<BranchSlopes> origin;  // Of the last cut.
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
    const bool joins_last =
        is_feasible && !answer.cuts.empty() && answer.cuts.back().group == cut.group;
    if (with_origins && !joins_last) cut.origin = origin = std::make_shared<BranchSlopes>();
    if (with_origins) origin->emplace_back(k, cut.slope);
    if (joins_last) {
      accumulate(answer.cuts.back(), cut);
    } else {
      answer.cuts.push_back(std::move(cut));
    }
  }
  return answer;
}

}  // namespace

Subtrees::Lane::Lane(Subtrees& owner, double memory)
    : nodes(owner.layout_, owner.options_.kernel, owner.saved_),
      leaves(owner.layout_.leaves, owner.options_, owner.run_, memory),
      procedure(owner.options_.recourse == Recourse::kIndependent
                    ? std::make_unique<Procedure>(leaves)
                    : make_bunching(leaves, owner.options_.recourse, memory)),
      tally(owner.layout_.leaves),
      fresh(owner.pools_.size()) {
  leaves.begin(pass);
}

Subtrees::Subtrees(const Layout& layout, const Options& options, Run run)
    : layout_(layout),
      options_(options),
      run_(std::move(run)),
      linking_(layout.leaves.stages.technology),
      lanes_(count_lanes(layout)),
      saved_(layout.nodes.size()),
      visits_(layout.nodes.size()),
      pools_(layout.stages.size()) {}

void Subtrees::allow(double error) { stage_error_ = error / layout_.program.stages(); }

// A node's children, as the oracle of its master. Points and cuts are in the node's own columns.
class Subtrees::Children final : public decomposition::Oracle {
 public:
  Children(Subtrees& owner, int node, History& x, Lanes lanes)
      : owner_(owner),
        node_(node),
        stage_(owner.layout_.stages[owner.layout_.nodes[node].stage]),
        x_(x),
        lanes_(lanes) {}

  Answer at_point(std::span<const double> point, double /*target*/) override {
    return ask(point.first(stage_.own), x_, false);
  }

  Answer along_ray(std::span<const double> direction) override {
    History moves(x_.size(), 0.0);
    return ask(direction, moves, true);
  }

 private:
  Answer ask(std::span<const double> columns, History& history, bool is_direction) {
    for (std::size_t j = 0; j < columns.size(); ++j) history[stage_.places[j]] = columns[j];
    Answer answer = owner_.ask_children(node_, history, is_direction, lanes_);
    for (Cut& cut : answer.cuts) {
      for (lp::Entry& term : cut.slope) term.index = stage_.position(term.index);
    }
    return answer;
  }

  Subtrees& owner_;
  int node_;
  const Stage& stage_;
  History& x_;
  Lanes lanes_;
};

Answer Subtrees::at_point(std::span<const double> x, double target) {
  History history(layout_.history_size(), 0.0);
  Answer answer = Children(*this, 0, history, lanes_).at_point(x, target);
  share_fresh_cuts();
  return answer;
}

Answer Subtrees::along_ray(std::span<const double> direction) {
  History history(layout_.history_size(), 0.0);
  Answer answer = Children(*this, 0, history, lanes_).along_ray(direction);
  share_fresh_cuts();
  // Stages whose rates cancel leave rounding, which must not pass for descent.
  if (answer.value < 0 && answer.value > -kFlatRay) answer.value = 0;
  return answer;
}

void Subtrees::share_fresh_cuts() {
  for (const std::unique_ptr<Lane>& lane : lanes_) {
    for (std::size_t t = 0; lane && t < pools_.size(); ++t)
      pools_[t].absorb(lane->fresh[t], lanes_.size());
  }
}

// Calls work(begin, end, history, lanes) on runs that cover [0, count), each with lanes of its own.
template <class Work>
void Subtrees::share_out(std::size_t count, History& x, Lanes lanes, const Work& work) {
  const std::size_t runs = std::min(count, lanes.size());
  if (runs == 1) return work(0, count, x, lanes);
  run_.for_each(runs, [&](std::size_t k) {
    History own = x;
    const std::size_t first = k * lanes.size() / runs;
    work(k * count / runs, (k + 1) * count / runs, own,
         lanes.subspan(first, (k + 1) * lanes.size() / runs - first));
  });
}

Answer Subtrees::ask_children(int node, History& x, bool is_direction, Lanes lanes) {
  if (run_.has_expired()) return {.status = Status::kLimit};
  const Node& parent = layout_.nodes[node];
  const bool are_leaves = layout_.is_above_leaves(node);
  std::vector<Reply> replies(are_leaves ? parent.groups : parent.children.size());
  const auto ask = [&](std::size_t k, History& history, Lanes own) {
    if (are_leaves)
      return ask_leaves(layout_.pieces[parent.first_piece + k], is_direction, first_of(own));
    const int child = parent.children[k];
    return weighted(is_direction ? recede(child, history, own) : visit(child, history, own),
                    layout_.nodes[child].weight);
  };
  share_out(replies.size(), x, lanes,
            [&](std::size_t begin, std::size_t end, History& history, Lanes own) {
              if (are_leaves)
                first_of(own).pass.aim(layout_.leaves, linking_, history, is_direction);
              for (std::size_t k = begin; k < end; ++k) {
                replies[k] = ask(k, history, own);
                if (!is_verdict(replies[k].status)) return;
              }
            });
  return merge(replies, parent.groups, node == 0 && options_.scenario_duals);
}

Reply Subtrees::ask_leaves(const Box& piece, bool is_direction, Lane& lane) const {
  lane.tally.clear();
  if (!is_direction) {
    lane.procedure->evaluate(piece, lane.tally);
    lane.leaves.counts.scenarios += size_of(piece);
  }
  const double value =
      is_direction ? lane.leaves.follow_ray(piece, lane.tally) : lane.tally.value();
  return {lane.tally.status(), value, lane.tally.cut(0, linking_, lane.pass)};
}

// Forward until the whole subtree is feasible, and then back once: the "fast forward, fast back"
// order of Wittrock (1985), depth first.
Reply Subtrees::visit(int node, History& x, Lanes lanes) {
  Visit& last = visits_[node];
  const int t = layout_.nodes[node].stage;
  const auto inputs = std::span(layout_.stages[t].places).subspan(layout_.stages[t].own);
  const double allowed = stage_error_ * (layout_.program.stages() - 1 - t);
  const auto is_settled = [&] {
    return last.reply && last.reply->value - value_at(last.reply->cut, x) <= allowed &&
           std::ranges::equal(inputs, last.inputs, [&](int place, double old) {
             return std::abs(x[place] - old) <= kSameInput * std::abs(old);
           });
  };
  if (is_settled()) return *last.reply;

  NodeLp& lp = first_of(lanes).nodes.load(node);
  Master& master = lp.master();
  Children children(*this, node, x, lanes);
  for (int round = 0; round < kMostRounds; ++round) {
    Trial trial = solve(node, x, false, lanes);
    if (trial.status == Status::kOptimal && borrow_cuts(node, trial, first_of(lanes)))
      trial = solve(node, x, false, lanes);
    if (trial.status != Status::kOptimal) return {trial.status, 0, lp.cut()};
    if (round > 0 && master.is_stuck(trial.point)) break;

    if (options_.cut_removal != decomposition::CutRemoval::kNone) lp.remove_slack_cuts();
    trial.is_candidate = false;  // A node's bounds would be for one history only.
    const Answer answer = master.visit(children, trial, stage_error_ / master.groups());
    if (!is_verdict(answer.status)) return {answer.status};
    note(node, answer.cuts, first_of(lanes));
    if (answer.status == Status::kInfeasible) continue;

    if (!answer.cuts.empty()) {
      const Status status = solve(node, x, false, lanes).status;
      if (status != Status::kOptimal) return {status, 0, lp.cut()};
    }
    last.inputs.clear();
    for (const int place : inputs) last.inputs.push_back(x[place]);
    return last.reply.emplace(Reply{Status::kOptimal, answer.value, lp.cut()});
  }
  return {Status::kNumericalFailure};
}

// The rate at which the subtree's cost grows along a direction. Unlike a visit this goes on until
// the cut has that rate, since the node above must know whether its ray survives.
Reply Subtrees::recede(int node, History& direction, Lanes lanes) {
  NodeLp& lp = first_of(lanes).nodes.load(node);
  std::vector<Cut> known;
  // Rounding can move the point a little each time, while the same cuts keep coming.
  for (int round = 0, idle = 0; round < kMostRounds && idle < kMostIdleRounds; ++round) {
    const Trial far = solve(node, direction, true, lanes);
    if (far.status != Status::kOptimal) return {far.status, 0, lp.cut()};
    if (round > 0 && lp.master().is_stuck(far.point)) break;
    Answer answer = Children(*this, node, direction, lanes).along_ray(far.point);
    if (!is_verdict(answer.status)) return {answer.status};
    if (answer.status == Status::kOptimal && !far.estimates.empty()) {
      keep_steeper_cuts(answer.cuts, far);
      if (answer.cuts.empty())
        return {Status::kOptimal, lp.master().first_stage_cost(far.point) + answer.value, lp.cut()};
    }
    idle += add_new_slopes(answer.cuts, known) ? 0 : 1;
    lp.master().add(answer.cuts, /*lasting=*/true);
    note(node, answer.cuts, first_of(lanes));
  }
  return {Status::kNumericalFailure};
}

// Solves a node's LP, cutting off its rays.
Trial Subtrees::solve(int node, History& x, bool is_direction, Lanes lanes) {
  NodeLps& nodes = first_of(lanes).nodes;
  NodeLp& lp = nodes.load(node);
  for (int round = 0; round < kMostRounds; ++round) {
    Trial trial = lp.solve(x, is_direction, run_);
    if (trial.status == Status::kOptimal) nodes.note_optimum(node);
    if (trial.status != Status::kUnbounded) return trial;
    Children children(*this, node, x, lanes);
    const Answer answer = lp.master().follow_ray(children, trial, /*hidden=*/1);
    if (answer.status != Status::kOptimal) return {answer.status};
    note(node, answer.cuts, first_of(lanes));
  }
  return {Status::kNumericalFailure};
}

// Takes, for each group, the cut of another node that is most violated. Says whether there was any.
bool Subtrees::borrow_cuts(int node, const Trial& trial, Lane& lane) {
  if (!layout_.is_independent) return false;
  Master& master = lane.nodes.load(node).master();
  std::vector<SharedCuts::Candidate> highest{{options_.kernel.feasibility_tolerance}};
  for (int group = 0; group < master.groups(); ++group)
    highest.push_back({master.is_complete() ? trial.estimates[group] + stage_error_ : -kInfinity});
  pools_[layout_.nodes[node].stage].find_highest(trial.point, highest);
  lane.fresh[layout_.nodes[node].stage].find_highest(trial.point, highest);
  std::vector<Cut> cuts;
  for (const SharedCuts::Candidate& candidate : highest) {
    if (candidate.cut != nullptr) cuts.push_back(*candidate.cut);
  }
  master.add(cuts);
  return !cuts.empty();
}

void Subtrees::note(int node, std::span<const Cut> added, Lane& lane) const {
  for (const Cut& cut : added) {
    ++(cut.group == Cut::kFeasibility ? lane.feasibility_cuts : lane.optimality_cuts);
    if (layout_.is_independent) lane.fresh[layout_.nodes[node].stage].add(cut);
  }
}

Subtrees::Lane& Subtrees::first_of(Lanes lanes) {
  if (!lanes.front())
    lanes.front() = std::make_unique<Lane>(*this, kMemory / static_cast<double>(lanes_.size()));
  return *lanes.front();
}

Counts Subtrees::counts() const {
  Counts sum;
  for (const std::unique_ptr<Lane>& lane : lanes_) {
    if (lane) sum += lane->leaves.all_counts();
  }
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
