#include <Eigen/LU>
#include <deque>
#include <map>
#include <numeric>
#include <optional>

#include "stochastic/src/recourse/procedure.h"
#include "stochastic/src/recourse/scenario_lp.h"

namespace lshaped::stochastic {
namespace {

constexpr int kDeepest = 40;               // Below this the simplex method takes over.
constexpr double kBoundTolerance = 1e-10;  // Of the largest shift or bound in play.
constexpr double kLeastConditioning = 1e-7;

// Wets (1984), Figure 4.7. Each scenario trickles down a tree of dual pivots from the optimal basis
// B₀ of the mean, branching on the first bound that it violates. Only B₀⁻¹ is kept in full; a node
// whose basis differs in k columns keeps the inverse of a k × k Schur complement. As in cell.cc the
// shift s is taken out of the activities, so that [W −I] z = s and no bound moves.
class Trickling final : public Procedure {
 public:
  Trickling(ScenarioLp& lp, double memory)
      : Procedure(lp), model_(lp.subproblem().model()), memory_(memory) {}

 private:
  struct Node {
    lp::Basis basis;
    std::vector<double> duals;
    double value_at_no_shift = 0;
    std::vector<int> entered;       // Basic here but not in B₀.
    std::vector<int> left;          // The positions in B₀ of those that are not.
    Eigen::VectorXd rests;          // The bounds that they rest on.
    Eigen::MatrixXd schur_inverse;  // Of the rows `left` of B₀⁻¹ times the columns `entered`.
    std::vector<std::pair<int, double>> offsets;  // Nonbasic in both, but moved by so much.
    std::map<std::pair<int, bool>, Node*> children;
  };
  using Violation = std::pair<int, bool>;  // A variable, and whether it is too high.

  bool evaluate_family(const Box& box, Tally& tally) override {
    if (root_pass_ != lp_.pass().number || used_ > memory_) find_root(box);
    return Procedure::evaluate_family(box, tally);
  }

  bool evaluate_scenario(const Scenario& scenario, Tally& tally) override {
    if (nodes_.empty()) return Procedure::evaluate_scenario(scenario, tally);
    lp_.pass().shift_of(problem_, scenario.coordinates, shift_);
    const Eigen::Map<const Eigen::VectorXd> shift(shift_.data(), model_.rows());
    at_root_ = root_at_no_shift_;
    for (int i = 0; i < model_.rows(); ++i) {
      if (shift[i] != 0) at_root_ += shift[i] * root_inverse_.col(i);
    }
    tolerance_ =
        std::min(kBoundTolerance * (1 + shift.cwiseAbs().sum()), lp_.feasibility_tolerance());
    Node* node = &nodes_.front();
    for (int depth = 0; node != nullptr && depth < kDeepest; ++depth) {
      const std::optional<Violation> violation = first_violation(*node);
      if (!violation) {
        const double value = std::inner_product(shift_.begin(), shift_.end(), node->duals.begin(),
                                                node->value_at_no_shift);
        tally.add(scenario.probability, value, node->duals, scenario.coordinates);
        ++lp_.counts.bunched;
        return true;
      }
      const auto [branch, is_new] = node->children.try_emplace(*violation);
      if (is_new) branch->second = grow(*node, *violation, scenario);
      node = branch->second;
    }
    return Procedure::evaluate_scenario(scenario, tally);
  }

  // Keeps the tree if the mean's basis is still its root.
  void find_root(const Box& box) {
    root_pass_ = lp_.pass().number;
    find_mean(problem_, box, scenario_);
    if (!nodes_.empty()) lp_.simplex().set_basis(nodes_.front().basis);
    lp_.solve_from_current_basis(scenario_);
    const lp::Simplex& simplex = lp_.simplex();
    if (!nodes_.empty() && used_ <= memory_ && simplex.basis() == nodes_.front().basis) return;
    nodes_.clear();
    used_ = 0;
    if (!lp_.is_exact()) return;

    const int m = model_.rows();
    root_basic_.assign(simplex.basic_variables().begin(), simplex.basic_variables().end());
    root_inverse_.setIdentity(m, m);
    for (int i = 0; i < m; ++i)
      simplex.solve_basis({root_inverse_.col(i).data(), static_cast<std::size_t>(m)});
    root_at_no_shift_ = -root_inverse_ * Eigen::Map<const Eigen::VectorXd>(lp_.shift().data(), m);
    for (int p = 0; p < m; ++p) {
      const int row = root_basic_[p] - model_.columns();
      root_at_no_shift_[p] += simplex.value(root_basic_[p]) - (row < 0 ? 0 : lp_.shift()[row]);
    }
    columns_.assign(simplex.basis().size(), {});
    add_node();
  }

  Node* grow(const Node& parent, Violation violation, const Scenario& scenario) {
    lp_.load(scenario);
    lp_.simplex().set_basis(parent.basis);
    if (!dual_pivot(lp_.simplex(), model_.matrix, violation.first, violation.second))
      return nullptr;
    lp_.count_pivot();
    return add_node();
  }

  // For the simplex's basis. Null if its Schur complement is too ill-conditioned to trust.
  Node* add_node() {
    const lp::Simplex& simplex = lp_.simplex();
    const std::span<const double> shift = lp_.shift();
    Node& node = nodes_.emplace_back(Node{.basis = simplex.basis()});
    lp_.get_duals(node.duals);
    harmless_ = std::min(harmless_, lp_.harmless_violation(simplex.objective()));
    node.value_at_no_shift = simplex.objective() - std::inner_product(shift.begin(), shift.end(),
                                                                      node.duals.begin(), 0.0);
    const lp::Basis& root = nodes_.front().basis;
    for (int j = 0; j < std::ssize(root); ++j) {
      if (root[j] == lp::State::kBasic || node.basis[j] == root[j]) continue;
      if (node.basis[j] == lp::State::kBasic) {
        node.entered.push_back(j);
      } else {
        node.offsets.emplace_back(j, rest(j, node.basis[j]) - rest(j, root[j]));
      }
    }
    for (int p = 0; p < model_.rows(); ++p) {
      if (node.basis[root_basic_[p]] != lp::State::kBasic) node.left.push_back(p);
    }
    const auto k = std::ssize(node.left);
    ++lp_.counts.bases;
    used_ += static_cast<double>(400 + std::ssize(root) + 8 * (model_.rows() + k * k));
    if (k == 0) return &node;

    Eigen::MatrixXd schur(k, k);
    node.rests.resize(k);
    for (int t = 0; t < k; ++t) {
      schur.col(t) = column(node.entered[t])(node.left);
      node.rests[t] = rest(root_basic_[node.left[t]], node.basis[root_basic_[node.left[t]]]);
    }
    const Eigen::PartialPivLU<Eigen::MatrixXd> factors(schur);
    node.schur_inverse = factors.inverse();
    return factors.rcond() > kLeastConditioning ? &node : nullptr;
  }

  std::optional<Violation> first_violation(const Node& node) {
    ++lp_.counts.tests;
    values_ = at_root_;
    for (const auto& [j, offset] : node.offsets) values_ -= offset * column(j);
    if (!node.entered.empty()) {
      // The entered variables move by just enough to bring those that left to their bounds.
      steps_.noalias() = node.schur_inverse * (values_(node.left) - node.rests);
      for (int t = 0; t < steps_.size(); ++t) {
        const int j = node.entered[t];
        if (const auto found = violation_of(j, rest(j, nodes_.front().basis[j]) + steps_[t]))
          return found;
        values_ -= steps_[t] * column(j);
      }
    }
    for (int p = 0; p < model_.rows(); ++p) {
      if (node.basis[root_basic_[p]] != lp::State::kBasic) continue;
      if (const auto found = violation_of(root_basic_[p], values_[p])) return found;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Violation> violation_of(int j, double value) const {
    const double tolerance = std::min(tolerance_ * lp_.tolerance_factor(j), harmless_);
    if (value > rest(j, lp::State::kAtUpper) + tolerance) return Violation(j, true);
    if (!(value >= rest(j, lp::State::kAtLower) - tolerance)) return Violation(j, false);
    return std::nullopt;
  }

  [[nodiscard]] double rest(int j, lp::State state) const {
    const int row = j - model_.columns();
    if (state == lp::State::kAtLower)
      return row < 0 ? model_.column_lower[j] : model_.row_lower[row];
    if (state == lp::State::kAtUpper)
      return row < 0 ? model_.column_upper[j] : model_.row_upper[row];
    return 0;
  }

  // B₀⁻¹ times a column of [W −I].
  const Eigen::VectorXd& column(int j) {
    Eigen::VectorXd& result = columns_[j];
    if (result.size() > 0) return result;
    if (j >= model_.columns()) return result = -root_inverse_.col(j - model_.columns());
    result.setZero(model_.rows());
    for (const auto [i, value] : model_.matrix.column(j)) result += value * root_inverse_.col(i);
    return result;
  }

  const lp::Model& model_;
  double memory_;
  double used_ = 0;
  int root_pass_ = -1;
  std::deque<Node> nodes_;
  std::vector<int> root_basic_;
  Eigen::MatrixXd root_inverse_;
  Eigen::VectorXd root_at_no_shift_;
  std::vector<Eigen::VectorXd> columns_;

  std::vector<double> shift_;
  double tolerance_ = 0;
  double harmless_ = kInfinity;
  Eigen::VectorXd at_root_;
  Eigen::VectorXd values_;
  Eigen::VectorXd steps_;
};

}  // namespace

std::unique_ptr<Procedure> make_trickling(ScenarioLp& lp, double memory) {
  return std::make_unique<Trickling>(lp, memory);
}

}  // namespace lshaped::stochastic
