#include "decomposition/src/step_rules/analytic_center.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::decomposition {
namespace {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

constexpr int kMostSteps = 60;
constexpr double kToBoundary = 0.95;  // The share of the way there that a step may go.
constexpr double kOffCenter = 0.5;    // The relative error in slack · dual that is near enough.
// Of one cut from each group, beside 1 for a bound. So many groups do not crowd the bounds out.
constexpr double kCutWeight = 2;
constexpr double kRegularization = 1e-13;
// A slack that is not positive starts at this share of its row's reach.
constexpr double kFirstSlack = 1e-3;

// A primal-dual Newton method on slack · dual = weight. The inequalities are the optimality cuts,
// by group, and then the sparse ones: bounds, first-stage rows and feasibility cuts. Each θ is in
// one group's cuts alone, so it is eliminated, and the linear system has the size of x.
class Newton {
 public:
  Newton(const LevelSet& set, std::span<const double> anchor, std::span<const double> reach,
         std::span<const double> start)
      : set_(set),
        n_(set.first.columns()),
        anchor_(Eigen::Map<const Vector>(anchor.data(), n_)),
        reach_(Eigen::Map<const Vector>(reach.data(), n_)),
        x_(Eigen::Map<const Vector>(start.data(), n_)) {
    list_cuts();
    list_sparse_rows();
    find_start();
  }

  Center solve() {
    for (int step = 0; step < kMostSteps; ++step) {
      if (!find_direction()) return {};
      const double primal = longest_step(slack_, slack_step_);
      const double dual = longest_step(dual_, dual_step_);
      x_ += primal * x_step_;
      theta_ += primal * theta_step_;
      slack_ += primal * slack_step_;
      dual_ += dual * dual_step_;
      if (primal == 1 && dual == 1 &&
          ((slack_.cwiseProduct(dual_) - weight_).array().abs() < kOffCenter * weight_.array())
              .all())
        break;
    }
    Center center{{x_.begin(), x_.end()}, std::vector<double>(set_.cuts.size(), 1.0)};
    for (int g = 0; g < set_.groups; ++g) {
      const double total = dual_.segment(starts_[g], starts_[g + 1] - starts_[g]).sum();
      for (int k = starts_[g]; k < starts_[g + 1]; ++k)
        center.influence[places_[k]] = dual_[k] / total;
    }
    return center;
  }

 private:
  [[nodiscard]] int cuts() const { return static_cast<int>(places_.size()); }

  void list_cuts() {
    for (int k = 0; k < std::ssize(set_.cuts); ++k) {
      if (set_.cuts[k].group != Cut::kFeasibility && set_.groups > 0) places_.push_back(k);
    }
    std::ranges::stable_sort(places_, {}, [&](int k) { return set_.cuts[k].group; });
    starts_.assign(set_.groups + 1, 0);
    slopes_ = Matrix::Zero(n_, cuts());
    for (int k = 0; k < cuts(); ++k) {
      const Cut& cut = set_.cuts[places_[k]];
      for (const auto [j, value] : cut.slope) slopes_(j, k) = value;
      sides_.push_back(-cut.constant);
      starts_[cut.group + 1] = k + 1;
    }
  }

  void list_sparse_rows() {
    const lp::Model& first = set_.first;
    const auto add = [&](std::span<const lp::Entry> row, double lower, double upper) {
      if (row.empty()) return;
      if (lower == upper) {
        equations_.add_column(row);
        equation_sides_.push_back(upper);
        return;
      }
      for (const auto& [sign, side] : {std::pair(-1.0, -lower), {1.0, upper}}) {
        if (side == kInfinity) continue;
        for (const auto [j, value] : row) rows_.entries.push_back({j, sign * value});
        rows_.close_column();
        sides_.push_back(side);
      }
    };
    for (int j = 0; j < n_; ++j)
      add(std::array{lp::Entry{j, 1}}, first.column_lower[j], first.column_upper[j]);
    const lp::SparseMatrix by_rows = first.matrix.transposed();
    for (int i = 0; i < first.rows(); ++i)
      add(by_rows.column(i), first.row_lower[i], first.row_upper[i]);
    for (const Cut& cut : set_.cuts) {
      if (cut.group == Cut::kFeasibility) add(cut.slope, -kInfinity, -cut.constant);
    }
  }

  // Each θ starts above its cuts. A slack that is too small starts as if it were larger.
  void find_start() {
    theta_ = Vector::Zero(set_.groups);
    slack_ = Eigen::Map<const Vector>(sides_.data(), std::ssize(sides_)) - times(x_, theta_);
    weight_ = Vector::Ones(slack_.size());
    weight_.head(cuts()).setConstant(kCutWeight / std::max(1, set_.groups));
    for (int g = 0; g < set_.groups; ++g) {
      auto own = slack_.segment(starts_[g], starts_[g + 1] - starts_[g]);
      theta_[g] = set_.depth / set_.groups - own.minCoeff();
      own.array() += theta_[g];
    }
    for (int k = 0; k < rows_.columns(); ++k) {
      double size = 0;
      for (const auto [j, value] : rows_.column(k)) size += std::abs(value) * reach_[j];
      double& slack = slack_[cuts() + k];
      if (!(slack > kRounding * size)) slack = std::max(kFirstSlack * size, -slack);
    }
    dual_ = weight_.cwiseQuotient(slack_);
  }

  // The left-hand sides of the inequalities.
  [[nodiscard]] Vector times(const Vector& x, const Vector& theta) const {
    Vector result(sides_.size());
    result.head(cuts()).noalias() = slopes_.transpose() * x;
    for (int g = 0; g < set_.groups; ++g)
      result.segment(starts_[g], starts_[g + 1] - starts_[g]).array() -= theta[g];
    for (int k = 0; k < rows_.columns(); ++k)
      result[cuts() + k] = lp::dot(rows_.column(k), {x.data(), x.data() + n_});
    return result;
  }

  bool find_direction() {
    const Vector residual =
        Eigen::Map<const Vector>(sides_.data(), std::ssize(sides_)) - times(x_, theta_) - slack_;
    const Vector curvature = dual_.cwiseQuotient(slack_);
    const Vector pull = weight_.cwiseQuotient(slack_) - curvature.cwiseProduct(residual);

    // Without θ, a group's part of the Hessian is the covariance of its slopes.
    Matrix means(n_, set_.groups);
    Vector masses(set_.groups);
    Vector pulls(set_.groups);
    centered_.resize(n_, cuts());
    for (int g = 0; g < set_.groups; ++g) {
      const int begin = starts_[g];
      const int count = starts_[g + 1] - begin;
      masses[g] = curvature.segment(begin, count).sum();
      pulls[g] = pull.segment(begin, count).sum();
      means.col(g).noalias() =
          slopes_.middleCols(begin, count) * (curvature.segment(begin, count) / masses[g]);
      for (int k = begin; k < begin + count; ++k)
        centered_.col(k) = std::sqrt(curvature[k]) * (slopes_.col(k) - means.col(g));
    }
    const Vector stiffness = reach_.cwiseAbs2().cwiseInverse();
    Matrix hessian = stiffness.asDiagonal();
    if (cuts() > 0) hessian.selfadjointView<Eigen::Lower>().rankUpdate(centered_);
    Vector descent =
        stiffness.cwiseProduct(anchor_ - x_) - slopes_ * pull.head(cuts()) + means * pulls;
    for (int k = 0; k < rows_.columns(); ++k) {
      for (const auto [j, value] : rows_.column(k)) {
        descent[j] -= pull[cuts() + k] * value;
        for (const auto [i, other] : rows_.column(k)) {
          if (i >= j) hessian(i, j) += curvature[cuts() + k] * value * other;
        }
      }
    }

    // The first equation is that of the level.
    const int count = 1 + equations_.columns();
    const Eigen::Map<const Vector> cost(set_.first.cost.data(), n_);
    Matrix normals = Matrix::Zero(n_, count);
    Vector errors = Vector::Zero(count);
    if (set_.groups > 0) {
      normals.col(0) = cost + means.rowwise().sum();
      errors[0] = set_.level - set_.first.constant - cost.dot(x_) - theta_.sum() -
                  pulls.cwiseQuotient(masses).sum();
    }
    for (int k = 1; k < count; ++k) {
      for (const auto [j, value] : equations_.column(k - 1)) normals(j, k) = value;
      errors[k] = equation_sides_[k - 1] - normals.col(k).dot(x_);
    }

    hessian.diagonal() *= 1 + kRegularization;
    const Eigen::LLT<Matrix> factors(hessian);
    if (factors.info() != Eigen::Success) return false;
    const Matrix solved = factors.solve(normals);
    Matrix schur = normals.transpose() * solved;
    const double give = masses.cwiseInverse().sum();  // Of the θ, for a unit of the level's price.
    schur(0, 0) += give;
    schur.diagonal() *= 1 + kRegularization;
    const Eigen::LDLT<Matrix> schur_factors(schur);

    // The second round takes out what the regularization has left in the equations.
    x_step_ = factors.solve(descent);
    double price = 0;
    for (int round = 0; round < 2; ++round) {
      Vector excess = normals.transpose() * x_step_ - errors;
      excess[0] -= give * price;
      const Vector multipliers = schur_factors.solve(excess);
      x_step_ -= solved * multipliers;
      price += multipliers[0];
    }
    theta_step_ =
        means.transpose() * x_step_ + (pulls.array() - price).matrix().cwiseQuotient(masses);
    slack_step_ = residual - times(x_step_, theta_step_);
    dual_step_ = weight_.cwiseQuotient(slack_) - dual_ - curvature.cwiseProduct(slack_step_);
    return x_step_.allFinite() && dual_step_.allFinite();
  }

  static double longest_step(const Vector& positive, const Vector& step) {
    const double fall = step.size() > 0 ? -step.cwiseQuotient(positive).minCoeff() : 0;
    return fall > kToBoundary ? kToBoundary / fall : 1;
  }

  const LevelSet& set_;
  int n_;
  Vector anchor_;
  Vector reach_;

  std::vector<int> places_;  // Of the optimality cuts, in the set's list.
  std::vector<int> starts_;  // Of each group, among them.
  Matrix slopes_;            // A column for each of them, as in the next.
  Matrix centered_;
  lp::SparseMatrix rows_;      // A column for each sparse inequality.
  std::vector<double> sides_;  // Of all inequalities.
  lp::SparseMatrix equations_;
  std::vector<double> equation_sides_;

  Vector x_;
  Vector theta_;
  Vector slack_;
  Vector dual_;
  Vector weight_;
  Vector x_step_;
  Vector theta_step_;
  Vector slack_step_;
  Vector dual_step_;
};

}  // namespace

Center find_analytic_center(const LevelSet& set, std::span<const double> anchor,
                            std::span<const double> reach, std::span<const double> start) {
  return Newton(set, anchor, reach, start).solve();
}

}  // namespace lshaped::decomposition
