#include "stochastic/src/continuous/frank_wolfe.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <tuple>
#include <utility>

#include "decomposition/src/loss.h"
#include "decomposition/src/ray.h"
#include "lp/src/deadline.h"
#include "lshaped/lp/simplex.h"
#include "stochastic/src/continuous/line_search.h"

namespace lshaped::stochastic {
namespace {

using decomposition::Answer;
using decomposition::normalized;
using Vector = std::vector<double>;

constexpr double kLeastGap = 1e-11;  // Rounding keeps the bounds from closing further.

// The current point is a convex combination of feasible points, plus multiples of rays.
struct Atom {
  Vector vector;
  bool is_ray = false;
  double weight = 0;
};

// The plain step, towards the solution of (48), zigzags when the optimum lies on a face. So weight
// moves to that solution from the worst atom instead (the pairwise step of Lacoste-Julien and
// Jaggi 2015). Where (48) is unbounded the step is along its ray. Functions return kOptimal to go
// on.
class FrankWolfe {
 public:
  FrankWolfe(const lp::Model& master, decomposition::Oracle& oracle,
             const decomposition::Options& options)
      : oracle_(oracle),
        options_(options),
        deadline_(options.limits),
        maximizing_(master.sense == lp::Sense::kMaximize),
        model_(decomposition::as_loss(master)),
        simplex_(model_, quiet(options.kernel)) {}

  decomposition::Result run(int patience) {
    Status status = begin();
    while (status == Status::kOptimal && !is_closed()) {
      if (result_.iterations >= options_.limits.iteration_limit || idle_ >= patience)
        return conclude(Status::kLimit);
      ++result_.iterations;
      status = iterate();
      if (!options_.on_progress) continue;
      const auto [lower, upper] = own_bounds();
      options_.on_progress({result_.iterations, lower, upper,
                            static_cast<int>(result_.feasibility_cuts), simplex_.work()});
    }
    return conclude(status);
  }

 private:
  static lp::Options quiet(lp::Options kernel) {
    kernel.on_iteration = nullptr;
    return kernel;
  }

  // From the user's start if that is feasible, and otherwise from (48) with π = 0.
  Status begin() {
    if (!options_.start.empty()) {
      for (int j = 0; j < model_.columns(); ++j) {
        const double value = options_.start[j];
        simplex_.set_column_bounds(j, std::max(value, model_.column_lower[j]),
                                   std::min(value, model_.column_upper[j]));
      }
    }
    Status status = find_feasible_point();
    if (!options_.start.empty()) {
      for (int j = 0; j < model_.columns(); ++j)
        simplex_.set_column_bounds(j, model_.column_lower[j], model_.column_upper[j]);
      if (status == Status::kInfeasible) status = find_feasible_point();
    }
    atoms_ = {{x_, false, 1}};
    return status;
  }

  Status find_feasible_point() {
    for (Vector last;; last = x_) {
      const lp::Solution solution = solve_lp();
      if (solution.status != Status::kOptimal && solution.status != Status::kUnbounded)
        return solution.status;
      x_ = solution.values;
      const Status status = evaluate(x_, tangent_);
      if (status != Status::kInfeasible) return status;
      if (!last.empty() && last == x_) return Status::kNumericalFailure;
    }
  }

  lp::Solution solve_lp() {
    if (deadline_.has_passed()) return {};
    simplex_.set_limits(deadline_.remaining());
    simplex_.solve();
    return simplex_.solution();
  }

  // Steps 2 and 3: the gradient at a point, or feasibility cuts.
  Status evaluate(const Vector& x, Tangent& tangent) {
    const Answer answer = oracle_.at_point(x, kInfinity);
    if (answer.status == Status::kInfeasible) add_feasibility_cuts(answer);
    if (answer.status != Status::kOptimal) return answer.status;
    tangent.gradient = model_.cost;
    for (const decomposition::Cut& cut : answer.cuts) {
      for (const auto [j, slope] : cut.slope) tangent.gradient[j] += slope;
    }
    const double objective = model_.constant + dot(model_.cost, x) + answer.value;
    tangent.constant = objective - dot(tangent.gradient, x);
    if (objective < upper_) {
      upper_ = objective;
      result_.solution = x;
    }
    return Status::kOptimal;
  }

  void add_feasibility_cuts(const Answer& answer) {
    for (const decomposition::Cut& cut : answer.cuts)
      simplex_.add_rows({{{-kInfinity, -cut.constant, cut.slope}}});
    result_.feasibility_cuts += std::ssize(answer.cuts);
  }

  // Step 1. If what (48) finds is cut off, the next iteration solves it again.
  Status iterate() {
    ++idle_;
    for (int j = 0; j < model_.columns(); ++j) simplex_.set_cost(j, tangent_.gradient[j]);
    const lp::Solution solution = solve_lp();
    Status status = solution.status;
    if (status == Status::kInfeasible) return Status::kNumericalFailure;
    if (status == Status::kUnbounded) {
      status = follow_ray(solution.ray);
    } else if (status == Status::kOptimal) {
      lower_ = std::max(lower_, tangent_.at(solution.values));
      if (!is_closed()) status = approach(solution.values);
    }
    note_progress(solution, status == Status::kInfeasible);
    return status == Status::kInfeasible ? Status::kOptimal : status;
  }

  Status follow_ray(const Vector& found) {
    Vector ray = normalized(found);
    if (const Status status = test_ray(ray); status != Status::kOptimal) return status;
    double step = 0;
    const Status status = search(ray, kInfinity, step);
    add_weight({std::move(ray), true, step});
    if (status != Status::kOptimal || step == 0 || !std::has_single_bit(++ray_steps_))
      return status;
    // The objective may fall without end along a zigzag of rays, though along none alone.
    Vector sum(x_.size());
    double total = 0;
    for (const Atom& atom : atoms_) {
      if (!atom.is_ray) continue;
      sum = moved(std::move(sum), atom.weight, atom.vector);
      total += atom.weight;
    }
    constexpr double kCancelled = 1e-3;  // Opposite rays leave only rounding, which is no ray.
    const bool is_left = std::ranges::any_of(
        sum, [&](double component) { return std::abs(component) > kCancelled * total; });
    return is_left ? test_ray(normalized(sum)) : status;
  }

  // Step 2′.
  Status test_ray(const Vector& ray) {
    const Answer answer = oracle_.along_ray(ray);
    if (answer.status == Status::kInfeasible) add_feasibility_cuts(answer);
    if (answer.status != Status::kOptimal) return answer.status;
    return decomposition::falls(dot(model_.cost, ray), answer, 1) ? Status::kUnbounded
                                                                  : Status::kOptimal;
  }

  Status approach(const Vector& vertex) {
    Tangent unused;
    if (const Status status = evaluate(vertex, unused); status != Status::kOptimal) return status;
    // A unit of weight on an atom costs this much more than it would on the vertex.
    const double least = dot(tangent_.gradient, vertex);
    const auto regret = [&](const Atom& atom) {
      return atom.weight * (dot(tangent_.gradient, atom.vector) - (atom.is_ray ? 0 : least));
    };
    Atom& worst = *std::ranges::max_element(atoms_, {}, regret);
    const bool is_ray = worst.is_ray;
    double step = 0;
    const Status status =
        search(moved(is_ray ? Vector(x_.size()) : vertex, -1, worst.vector), worst.weight, step);
    worst.weight -= step;
    add_weight({vertex, false, is_ray ? 0 : step});
    return status;
  }

  void add_weight(Atom atom) {
    constexpr double kSameValue = 1e-12;
    const auto known = std::ranges::find_if(atoms_, [&](const Atom& other) {
      return other.is_ray == atom.is_ray &&
             std::ranges::equal(other.vector, atom.vector, [](double a, double b) {
               return std::abs(a - b) <= kSameValue * (1 + std::abs(a));
             });
    });
    if (known == atoms_.end()) {
      atoms_.push_back(std::move(atom));
    } else {
      known->weight += atom.weight;
    }
    std::erase_if(atoms_, [](const Atom& each) { return each.weight <= 0; });
  }

  Status search(const Vector& direction, double longest, double& step) {
    return search_line(std::bind_front(&FrankWolfe::evaluate, this), direction, longest, x_,
                       tangent_, step);
  }

  // Progress is a new feasibility cut, or a move of either bound that counts beside their gap.
  void note_progress(const lp::Solution& solution, bool was_cut_off) {
    constexpr double kShareOfGap = 0.01;
    const double enough = lower_ > -kInfinity ? kShareOfGap * (upper_ - lower_) : tolerance();
    Vector found = solution.ray.empty() ? solution.values : solution.ray;
    const bool is_new_cut = was_cut_off && found != last_found_;
    last_found_ = std::move(found);
    if (!is_new_cut && !(lower_ > noted_lower_ + enough) && !(upper_ < noted_upper_ - enough))
      return;
    noted_lower_ = lower_;
    noted_upper_ = upper_;
    idle_ = 0;
  }

  [[nodiscard]] double tolerance() const {
    return std::max(options_.gap, kLeastGap) * std::max(1.0, std::abs(upper_));
  }
  [[nodiscard]] bool is_closed() const { return upper_ - lower_ <= tolerance(); }

  [[nodiscard]] std::pair<double, double> own_bounds() const {
    const double lower = std::min(lower_, upper_);
    return maximizing_ ? std::pair(-upper_, -lower) : std::pair(lower, upper_);
  }

  decomposition::Result conclude(Status status) {
    // A tangent that lies well above a value that was attained cannot be right.
    constexpr double kCrossing = 1e-6;
    if (status == Status::kOptimal &&
        lower_ - upper_ > std::max(tolerance(), kCrossing * std::max(1.0, std::abs(upper_)))) {
      status = Status::kNumericalFailure;
    }
    result_.status = status;
    result_.objective = maximizing_ ? -upper_ : upper_;
    if (status == Status::kInfeasible) lower_ = kInfinity;
    if (status == Status::kUnbounded) upper_ = -kInfinity;
    if (status == Status::kNumericalFailure) lower_ = -kInfinity;
    std::tie(result_.lower_bound, result_.upper_bound) = own_bounds();
    result_.pivots = simplex_.pivots() + oracle_.pivots();
    return result_;
  }

  decomposition::Oracle& oracle_;
  const decomposition::Options& options_;
  Deadline deadline_;
  bool maximizing_;
  lp::Model model_;
  lp::Simplex simplex_;  // (48)

  Vector x_;
  Tangent tangent_;  // At x_. Its gradient is c − πT.
  std::vector<Atom> atoms_;
  unsigned ray_steps_ = 0;
  double lower_ = -kInfinity;
  double upper_ = kInfinity;
  decomposition::Result result_;

  double noted_lower_ = -kInfinity;
  double noted_upper_ = kInfinity;
  Vector last_found_;
  int idle_ = 0;
};

}  // namespace

decomposition::Result frank_wolfe(const lp::Model& master, decomposition::Oracle& oracle,
                                  const decomposition::Options& options, int patience) {
  return FrankWolfe(master, oracle, options).run(patience);
}

}  // namespace lshaped::stochastic
