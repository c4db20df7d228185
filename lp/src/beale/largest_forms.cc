// Beale (1955), §4. Each group has a free column for its level, the value of its critical form, and
// each form has a free row for its excess over that level. The rows of the borderline forms are
// nonbasic: they are his free variables u, with none of the forms singled out. The objective is
// count · level plus the excesses of the major forms, which is his A + τ L₀.

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>
#include <string>
#include <utility>

#include "lp/src/add_entries.h"
#include "lp/src/beale/walk.h"
#include "lp/src/kkt.h"
#include "lp/src/requirements.h"
#include "lshaped/lp/convex.h"
#include "lshaped/lp/error.h"

namespace lshaped::lp {
namespace {

enum class Rank : std::uint8_t { kMinor, kBorderline, kMajor };

struct Form {
  int group = 0;
  double constant = 0;
  Rank rank = Rank::kBorderline;
};

// The group's sum at a point, or with `constants` at zero its rate of growth far along a ray.
double sum_of_largest(const FormGroup& group, std::span<const double> x, double constants = 1) {
  std::vector<double> values;
  values.reserve(group.forms.size());
  for (const LinearForm& form : group.forms)
    values.push_back(constants * form.constant + dot(form.entries, x));
  std::ranges::nth_element(values, values.begin() + group.count, std::greater());
  return std::accumulate(values.begin(), values.begin() + group.count, 0.0);
}

Model with_forms(Model model, std::span<const FormGroup> groups) {
  model.column_names.clear();
  model.row_names.clear();
  std::vector<Triplet> triplets;
  for (const FormGroup& group : groups) {
    const int level = model.add_column(group.count, -kInfinity, kInfinity);
    for (const LinearForm& form : group.forms) {
      const int row = model.add_row(-kInfinity, kInfinity);
      for (const auto [j, value] : form.entries) triplets.push_back({row, j, value});
      triplets.push_back({row, level, -1});
    }
  }
  add_entries(model.matrix, triplets);
  return model;
}

// A step returns an outcome to end the run.
class LargestForms {
 public:
  LargestForms(const Model& model, std::span<const FormGroup> groups, const Options& options)
      : model_(model),
        groups_(groups),
        options_(options),
        extended_(with_forms(model, groups)),
        first_form_(extended_.columns() + model.rows()),
        walk_(extended_, options),
        gradient_(extended_.cost) {
    gradient_.resize(walk_.variables(), 0.0);
    for (int g = 0; g < std::ssize(groups); ++g) {
      for (const LinearForm& form : groups[g].forms) forms_.push_back({g, form.constant});
      major_room_.push_back(groups[g].count);
      minor_room_.push_back(static_cast<int>(groups[g].forms.size()) - groups[g].count);
    }
  }

  LargestSolution run() {
    std::optional<Solution> outcome = walk_.start();
    if (outcome && !outcome->farkas.empty()) outcome->farkas.resize(model_.rows());
    if (!outcome && !rank_forms()) outcome = failure();
    while (!outcome) outcome = iterate();
    outcome->pivots = walk_.steps();
    if (outcome->status != Status::kOptimal) weights_.clear();
    return {*std::move(outcome), std::move(weights_)};
  }

 private:
  [[nodiscard]] int forms() const { return static_cast<int>(forms_.size()); }
  [[nodiscard]] double excess(int f) const {
    return forms_[f].constant + walk_.values()[first_form_ + f];
  }
  [[nodiscard]] double objective(std::span<const double> x, double constants = 1) const {
    double sum = constants * model_.constant + dot(model_.cost, x);
    for (const FormGroup& group : groups_) sum += sum_of_largest(group, x, constants);
    return sum;
  }

  // The level stays a t-th largest value as long as neither set outgrows its room.
  int& room(int f, Rank rank) {
    return (rank == Rank::kMajor ? major_room_ : minor_room_)[forms_[f].group];
  }
  void set_rank(int f, Rank rank) {
    if (forms_[f].rank != Rank::kBorderline) ++room(f, forms_[f].rank);
    if (rank != Rank::kBorderline) --room(f, rank);
    forms_[f].rank = rank;
    gradient_[first_form_ + f] = rank == Rank::kMajor ? 1 : 0;
  }

  // Makes the t-th largest form of each group its only borderline form.
  bool rank_forms() {
    for (int g = 0, first = 0; g < std::ssize(groups_); ++g) {
      std::vector<int> order(groups_[g].forms.size());
      std::iota(order.begin(), order.end(), first);
      first += static_cast<int>(order.size());
      std::ranges::stable_sort(order, std::greater(), [this](int f) { return excess(f); });
      const int place = groups_[g].count - 1;
      for (int k = 0; k < std::ssize(order); ++k) {
        if (k != place) set_rank(order[k], k < place ? Rank::kMajor : Rank::kMinor);
      }
      const int level = model_.columns() + g;
      walk_.move(column(level, 1), excess(order[place]));
      if (!walk_.exchange(level, first_form_ + order[place])) return false;
    }
    objective_ = objective(walk_.values());
    return true;
  }

  [[nodiscard]] std::vector<double> column(int variable, double way) const {
    std::vector<double> direction(walk_.variables(), 0.0);
    direction[variable] = way;
    walk_.follow(direction);
    return direction;
  }

  // Theorem 1: at the minimum each borderline form has a weight, −reduced, from 0 to 1.
  std::optional<Solution> iterate() {
    walk_.watch(objective_);
    const std::vector<double> reduced = walk_.reduce(gradient_);
    std::vector<double> gains = walk_.gains(reduced);
    for (int f = 0; f < forms(); ++f) {
      const double weight = -reduced[first_form_ + f];
      const bool can_leave = room(f, weight > 0 ? Rank::kMajor : Rank::kMinor) > 0;
      gains[first_form_ + f] = can_leave ? std::max(weight - 1, -weight) : 0;
    }
    const std::optional<int> entering =
        walk_.choose(gains, Walk::kTighter * options_.optimality_tolerance);
    if (!entering || walk_.is_stuck()) return check(reduced);
    if (walk_.is_stalled()) {  // Rounding may be all that is left to gain.
      if (Solution solution = check(reduced); solution.status == Status::kOptimal) return solution;
    }
    if (walk_.is_at_limit()) return outcome(Status::kLimit);
    return change(*entering, reduced[*entering] < 0 ? 1 : -1, gains[*entering]);
  }

  std::optional<Solution> change(int entering, double way, double fall) {
    const std::vector<double> direction = column(entering, way);
    if (entering >= first_form_)
      set_rank(entering - first_form_, way > 0 ? Rank::kMajor : Rank::kMinor);
    const Walk::Block block = walk_.ratio_test(direction);
    const Walk::Block stop = pass_forms(direction, fall, block);
    if (stop.variable < 0) return follow_ray(direction);
    if (stop.variable == block.variable) {
      walk_.move(direction, block);
    } else {
      walk_.move(direction, stop.step);
      set_rank(stop.variable - first_form_, Rank::kBorderline);
    }
    if (stop.variable != entering && !walk_.exchange(entering, stop.variable)) return failure();
    objective_ = objective(walk_.values());
    walk_.record({.entering = entering,
                  .leaving = stop.variable,
                  .step = way * stop.step,
                  .objective = objective_});
    return std::nullopt;
  }

  // Lets forms cross the level, at the steps ζ of (4.2), while the objective still falls: (4.3).
  // A form that would have to become the critical one ends the step too.
  Walk::Block pass_forms(std::span<const double> direction, double fall, Walk::Block block) {
    const double least_pivot = Walk::kLeastPivot * largest_magnitude(direction);
    std::vector<std::pair<double, int>> crossings;
    for (int f = 0; f < forms(); ++f) {
      const double rate = direction[first_form_ + f];
      const Rank from = rate > 0 ? Rank::kMinor : Rank::kMajor;
      if (forms_[f].rank == from && std::abs(rate) > least_pivot)
        crossings.emplace_back(std::max(-excess(f) / rate, 0.0), f);
    }
    std::ranges::sort(crossings);
    for (const auto& [step, f] : crossings) {
      if (step > block.step) break;
      const Rank to = forms_[f].rank == Rank::kMinor ? Rank::kMajor : Rank::kMinor;
      fall -= std::abs(direction[first_form_ + f]);
      if (fall <= Walk::kTighter * options_.optimality_tolerance || room(f, to) == 0)
        return {first_form_ + f, step};
      set_rank(f, to);
    }
    return block;
  }

  [[nodiscard]] Solution follow_ray(std::span<const double> direction) const {
    if (!is_feasible_ray(model_, direction) || !(objective(direction, 0) < 0)) return failure();
    Solution solution = outcome(Status::kUnbounded);
    if (solution.status == Status::kUnbounded)
      solution.ray.assign(direction.begin(), direction.begin() + model_.columns());
    return solution;
  }

  // A sum with such weights is nowhere above the objective. So a point that minimises it, and at
  // which the two meet, is optimal.
  Solution check(std::span<const double> reduced) {
    const std::span<const double> x = walk_.values();
    const double tolerance = options_.optimality_tolerance;
    std::vector<double> gradient = model_.cost;
    double weighted = model_.constant + dot(model_.cost, x);
    weights_.clear();
    int variable = first_form_;
    for (const FormGroup& group : groups_) {
      std::vector<double>& weights = weights_.emplace_back();
      for (const LinearForm& form : group.forms) {
        const double weight = gradient_[variable] - reduced[variable];
        ++variable;
        if (!(weight >= -tolerance && weight <= 1 + tolerance)) return failure();
        weights.push_back(weight);
        weighted += weight * (form.constant + dot(form.entries, x));
        for (const auto [j, value] : form.entries) gradient[j] += weight * value;
      }
      const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
      if (std::abs(total - group.count) > tolerance) return failure();
    }
    if (std::abs(weighted - objective_) > tolerance * std::max(1.0, std::abs(objective_)))
      return failure();
    return check_optimum(model_, x, objective_, gradient, reduced.subspan(extended_.columns()),
                         options_);
  }

  [[nodiscard]] Solution outcome(Status status) const {
    return with_point(model_, status, walk_.values(), objective_, options_);
  }
  [[nodiscard]] Solution failure() const {
    return without_point(model_, Status::kNumericalFailure);
  }

  const Model& model_;
  std::span<const FormGroup> groups_;
  const Options& options_;
  Model extended_;
  int first_form_;  // The variable of the first form's row.
  Walk walk_;

  std::vector<Form> forms_;
  std::vector<int> major_room_;  // For each group, how many more forms the set may take.
  std::vector<int> minor_room_;
  std::vector<double> gradient_;
  double objective_ = kInfinity;
  std::vector<std::vector<double>> weights_;
};

}  // namespace

LargestSolution minimize_largest(const Model& model, std::span<const FormGroup> groups,
                                 const Options& options) {
  require_solvable(model, options);
  if (model.sense != Sense::kMinimize) throw Error("a sum of largest forms can only be minimised");
  EntryChecker checker("form", "column", model.columns());
  for (int g = 0, f = 0; g < std::ssize(groups); ++g) {
    if (groups[g].count < 1 || groups[g].count > std::ssize(groups[g].forms))
      refuse("group", g, "needs a count from 1 to the number of its forms");
    for (const LinearForm& form : groups[g].forms) {
      require_finite("the constant of form", f, form.constant);
      checker.check(f++, form.entries);
    }
  }
  return LargestForms(model, groups, options).run();
}

}  // namespace lshaped::lp
