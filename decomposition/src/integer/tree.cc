#include "decomposition/src/integer/tree.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "decomposition/src/integer/branching.h"
#include "decomposition/src/integer/rows.h"

namespace lshaped::decomposition {
namespace {

constexpr int kMostGomoryRounds = 20;
constexpr double kTailingOff = 0.02;  // A round's share of all rounds' gain.
constexpr int kMostRefinements = 10;
constexpr double kLeastGapClosed = 0.05;
constexpr double kDivingShare = 0.05;  // Of the simplex's work.
// A plunge goes on while its bound is within this share of the gap from the least one.
constexpr double kPlungeReach = 0.5;
constexpr int kCutAge = 20;  // Slack for so many solves, a cut may go.
constexpr int kSpareCuts = 100;

struct Node {
  double bound = -kInfinity;
  std::optional<Branch> branch;  // From its parent, until it has been solved.
  double parent_objective = 0;
  // The parent's, while it waits.
  std::vector<Domain::Bounds> changes;
  Relaxation::Snapshot snapshot;
};

// Takes the open node of least bound and plunges from it, since a child's LP is nearly solved.
class Tree {
 public:
  Tree(Relaxation& relaxation, const Options& options)
      : options_(options),
        relaxation_(relaxation),
        domain_(relaxation.model(), options.kernel.feasibility_tolerance, &relaxation.simplex()),
        pseudocosts_(relaxation.model().columns()) {}

  double search(double bound) {
    if (domain_.propagate_all()) open_.emplace(bound, Node{.bound = bound});
    domain_.make_global();
    while (!open_.empty() && !relaxation_.has_ended() &&
           !relaxation_.is_settled(open_.begin()->first)) {
      plunge(std::move(open_.extract(open_.begin()).mapped()));
    }
    return lower();
  }

 private:
  [[nodiscard]] double lower() const {
    return open_.empty() ? closed_ : std::min(closed_, open_.begin()->first);
  }

  // Whatever ends the search of a node, its bound still counts. So a node that is given up, at a
  // limit or for numerical trouble, keeps the run from being called optimal.
  void close(double bound) { closed_ = std::min(closed_, bound); }

  void plunge(Node node) {
    domain_.load(node.changes);
    relaxation_.restore(node.snapshot);
    // Unbounded integers could lead a plunge on for ever.
    auto steps = std::ssize(relaxation_.model().integer_columns);
    while (const std::optional<Split> split = explore(node)) {
      const double objective = relaxation_.simplex().objective();
      std::optional<Node> next;
      for (const Branch& branch : *split) {
        Node child{std::max(node.bound, branch.bound), branch, objective};
        if (!next && steps > 0 && is_promising(child.bound)) {
          next = std::move(child);
        } else {
          postpone(std::move(child));
        }
      }
      if (!next) return relaxation_.report(lower());
      node = *std::move(next);
      --steps;
      relaxation_.report(std::min(lower(), node.bound));
    }
    close(node.bound);
    relaxation_.report(lower());
  }

  [[nodiscard]] bool is_promising(double bound) const {
    if (relaxation_.is_settled(bound)) return false;
    if (open_.empty() || relaxation_.cutoff() == kInfinity) return true;
    const double least = open_.begin()->first;
    return bound <= (1 - kPlungeReach) * least + kPlungeReach * relaxation_.cutoff();
  }

  void postpone(Node node) {
    if (relaxation_.is_settled(node.bound)) return close(node.bound);
    node.changes = domain_.changes();
    node.snapshot = relaxation_.snapshot();
    const double bound = node.bound;
    open_.emplace(bound, std::move(node));
  }

  // Raises the node's bound, and returns a split unless that is the end of it.
  std::optional<Split> explore(Node& node) {
    if (!relaxation_.begin_iteration()) return std::nullopt;
    if (node.branch && !domain_.tighten(node.branch->bounds)) {
      node.bound = kInfinity;
      return std::nullopt;
    }
    if (!solve(node)) return has_lp_failed_ ? split_without_lp(node) : std::nullopt;
    if (!refine(node)) return std::nullopt;
    if (std::exchange(is_root_, false) && !cut_root(node)) return std::nullopt;
    if (is_time_to_dive() && !dive_from(node)) return std::nullopt;
    thin_out_cuts();

    for (bool is_fresh = false;;) {
      const std::vector<double> x = relaxation_.point();
      const std::vector<int> candidates = fractional_columns(relaxation_.model(), x);
      if (!candidates.empty()) {
        fix_by_reduced_costs();
        return pseudocosts_.choose(candidates, x, relaxation_, domain_);
      }
      const bool was_cut = relaxation_.visit(x);
      if (relaxation_.is_settled(node.bound)) return std::nullopt;
      if (was_cut) {
        relaxation_.report(std::min(lower(), node.bound));
        if (!relaxation_.begin_iteration()) return std::nullopt;
      } else {
        // Rounding spoiled the point. A fresh basis has no fixed column that is slightly off.
        if (const std::optional<Split> split = split_nearly_integral()) return split;
        if (std::exchange(is_fresh, true)) return split_whole(node, x);
        relaxation_.forget_basis();
      }
      if (!solve(node)) return std::nullopt;
    }
  }

  // Returns whether the node is still worth searching.
  bool solve(Node& node) {
    const Status status = relaxation_.solve();
    has_lp_failed_ = status == Status::kNumericalFailure;
    if (status == Status::kInfeasible) node.bound = kInfinity;
    if (status != Status::kOptimal) return false;
    if (node.branch) {
      pseudocosts_.observe(*node.branch, relaxation_.simplex().objective() - node.parent_objective);
      node.branch.reset();
    }
    node.bound = std::max(node.bound, relaxation_.bound());
    return !relaxation_.is_settled(node.bound);
  }

  // The oracle's cuts at fractional points, for as long as they close a fair share of the gap.
  bool refine(Node& node) {
    for (int round = 0; round < kMostRefinements; ++round) {
      const double before = relaxation_.simplex().objective();
      if (fractional_columns(relaxation_.model(), relaxation_.point()).empty()) break;
      if (!relaxation_.refine()) break;
      if (!solve(node)) return false;
      const double gap = std::min(relaxation_.cutoff() - before, std::abs(before));
      if (relaxation_.simplex().objective() - before < kLeastGapClosed * gap) break;
    }
    return true;
  }

  bool cut_root(Node& root) {
    // A θ that is held at zero would make the cuts invalid.
    if (!relaxation_.master().is_complete()) return true;
    const lp::Simplex& simplex = relaxation_.simplex();
    const double first = simplex.objective();
    for (int round = 0; round < kMostGomoryRounds; ++round) {
      const double before = simplex.objective();
      const std::vector<Cut> cuts =
          gomory_cuts(simplex, integer_flags(relaxation_.model()), relaxation_.run());
      if (cuts.empty()) break;
      relaxation_.master().add(cuts);
      if (!solve(root) || !refine(root)) return false;
      relaxation_.remove_slack_cuts(1);
      if (simplex.objective() - before <= kTailingOff * (simplex.objective() - first)) break;
    }
    return solve(root);
  }

  bool is_time_to_dive() { return diving_work_ <= kDivingShare * relaxation_.simplex().work(); }

  bool dive_from(Node& node) {
    if (fractional_columns(relaxation_.model(), relaxation_.point()).empty()) return true;
    const double before = relaxation_.simplex().work();
    dive(relaxation_, domain_);
    const bool goes_on = solve(node);
    diving_work_ += relaxation_.simplex().work() - before;
    return goes_on;
  }

  // It happens once in a node at most, so it cannot make the node's rounds of cuts cycle.
  void thin_out_cuts() {
    const int cuts = relaxation_.master().pool().size();
    if (options_.cut_removal == CutRemoval::kNone || cuts <= most_cuts_) return;
    relaxation_.remove_slack_cuts(options_.cut_removal == CutRemoval::kMurty ? 1 : kCutAge);
    most_cuts_ = 3 * relaxation_.master().pool().size() / 2 + kSpareCuts;
  }

  // A nonbasic column cannot move so far that its reduced cost alone exceeds the cutoff.
  void fix_by_reduced_costs() {
    const lp::Simplex& simplex = relaxation_.simplex();
    const double room = relaxation_.cutoff() - simplex.objective();
    if (room == kInfinity || room < 0 || relaxation_.bound() == -kInfinity) return;
    for (const int j : relaxation_.model().integer_columns) {
      const lp::State state = simplex.basis()[j];
      if (state != lp::State::kAtLower && state != lp::State::kAtUpper) continue;
      const bool rises = state == lp::State::kAtLower;
      const double rate = (rises ? 1 : -1) * simplex.reduced_cost(j);
      if (rate <= options_.kernel.optimality_tolerance) continue;
      const double reach = std::floor(room / rate + kIntegrality);
      if (reach >= domain_.upper(j) - domain_.lower(j)) continue;
      domain_.impose(rises ? Domain::Bounds{j, -kInfinity, domain_.lower(j) + reach}
                           : Domain::Bounds{j, domain_.upper(j) - reach, kInfinity});
    }
  }

  std::optional<Split> split_nearly_integral() {
    std::optional<Split> split;
    double largest = 0;
    for (const int j : relaxation_.model().integer_columns) {
      const double value = relaxation_.simplex().value(j);
      const double error = std::abs(value - std::round(value));
      if (error <= largest || domain_.lower(j) == domain_.upper(j)) continue;
      largest = error;
      split = split_at(j, value, domain_);
    }
    return split;
  }

  // The LP's tolerance may let a whole point through a row of large numbers, and a steep cut may be
  // too inexact to bound it. Once the columns are fixed, the domain and the oracle decide exactly.
  std::optional<Split> split_whole(Node& node, std::vector<double> x) {
    const lp::Model& model = relaxation_.model();
    for (const int j : model.integer_columns) x[j] = std::round(x[j]);
    const int i = violated_row(model, x, options_.kernel.feasibility_tolerance);
    for (const int j : model.integer_columns) {
      const bool is_involved =
          i < 0 || std::ranges::count(model.matrix.column(j), i, &lp::Entry::index) > 0;
      if (is_involved && domain_.lower(j) < domain_.upper(j) && (i >= 0 || is_all_integer()))
        return split_at(j, x[j], domain_);
    }
    x.resize(model.columns());
    if (i < 0 && is_all_integer())
      node.bound = std::max(node.bound, relaxation_.value_of(std::move(x)));
    return std::nullopt;
  }

  // Where a node's LP has failed, smaller ones may not, and the oracle decides a single point.
  std::optional<Split> split_without_lp(Node& node) {
    constexpr int kMostSplits = 100;
    is_root_ = false;  // The cuts of a child would not hold for its sibling.
    std::vector<double> x(relaxation_.model().columns());
    for (const int j : relaxation_.model().integer_columns) {
      x[j] = domain_.lower(j);
      if (domain_.lower(j) == domain_.upper(j)) continue;
      const double middle = (domain_.lower(j) + domain_.upper(j)) / 2;
      if (!std::isfinite(middle) || ++splits_without_lp_ > kMostSplits) return std::nullopt;
      return split_at(j, middle, domain_);
    }
    if (is_all_integer()) return split_whole(node, std::move(x));
    return std::nullopt;
  }

  [[nodiscard]] bool is_all_integer() const {
    return std::ssize(relaxation_.model().integer_columns) == relaxation_.model().columns();
  }

  const Options& options_;
  Relaxation& relaxation_;
  Domain domain_;
  Pseudocosts pseudocosts_;
  std::multimap<double, Node> open_;  // By bound, and then oldest first.
  double closed_ = kInfinity;         // The least bound of a node that has left the tree.
  bool is_root_ = true;
  bool has_lp_failed_ = false;  // In the last solve.
  int splits_without_lp_ = 0;
  double diving_work_ = 0;
  int most_cuts_ = kSpareCuts;
};

}  // namespace

double search_tree(Relaxation& relaxation, double bound, const Options& options) {
  return Tree(relaxation, options).search(bound);
}

Result search_tree(const lp::Model& model, Oracle& oracle, const Options& options, const Run& run,
                   const Root& root) {
  Relaxation relaxation(model, oracle, options, run, root);
  return relaxation.conclude(search_tree(relaxation, root.bound, options));
}

}  // namespace lshaped::decomposition
