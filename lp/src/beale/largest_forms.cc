// Beale (1955), §4. Each group has a free column for its level, the value of its critical form, and
// each form has a free row for its excess over that level. The rows of the borderline forms are
// nonbasic: they are his free variables u, with none of the forms singled out. The objective is
// count · level plus the excesses of the major forms, which is his A + τ L₀.

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>
#include <queue>
#include <utility>

#include "lp/src/beale/walk.h"
#include "lshaped/lp/convex.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::lp {
namespace {

enum class Rank : std::uint8_t { kMinor, kBorderline, kMajor };

struct Form {
  int group = 0;
  double constant = 0;
  Rank rank = Rank::kBorderline;
};

constexpr int kSeveral = -1;  // In place of the critical form, where it is not alone.

// A form meets the level at this step, and passes it at this rate.
struct Crossing {
  double step = kInfinity;
  int form = -1;
  double rate = 0;

  // Of those that meet it together, the fastest comes last, and makes the best pivot.
  friend bool operator>(const Crossing& a, const Crossing& b) {
    return std::pair(a.step, a.rate) > std::pair(b.step, b.rate);
  }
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
      group_starts_.push_back(forms());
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
    for (int g = 0; g < std::ssize(groups_); ++g) {
      std::vector<int> order(groups_[g].forms.size());
      std::iota(order.begin(), order.end(), group_starts_[g]);
      std::ranges::stable_sort(order, std::greater(), [this](int f) { return excess(f); });
      const int place = groups_[g].count - 1;
      for (int k = 0; k < std::ssize(order); ++k) {
        if (k != place) set_rank(order[k], k < place ? Rank::kMajor : Rank::kMinor);
      }
      if (!tie_level(model_.columns() + g, order[place])) return false;
    }
    objective_ = objective(walk_.values());
    return true;
  }

  // Ties a group's level to the form f, in place of the nonbasic variable that has held it.
  bool tie_level(int holder, int f) {
    const std::vector<double> direction = column(holder, 1);
    walk_.move(direction, -excess(f) / direction[first_form_ + f]);
    return walk_.exchange(holder, first_form_ + f);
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
        walk_.choose(gains, kTighter * options_.optimality_tolerance);
    if (!entering || walk_.is_stuck()) return check(reduced);
    if (walk_.is_stalled()) {  // Rounding may be all that is left to gain.
      if (Solution solution = check(reduced); solution.status == Status::kOptimal) return solution;
    }
    if (walk_.is_at_limit()) return outcome(Status::kLimit);
    return change(*entering, reduced[*entering] < 0 ? 1 : -1, gains[*entering]);
  }

  std::optional<Solution> change(int entering, double way, double fall) {
    std::vector<double> direction = column(entering, way);
    const Walk::Block block = walk_.ratio_test(direction);
    const std::vector<int> before = sole_criticals();
    std::vector<int> criticals = before;
    if (entering >= first_form_)
      set_rank(entering - first_form_, way > 0 ? Rank::kMajor : Rank::kMinor);
    const Walk::Block stop = pass_forms(direction, fall, block, criticals);
    if (stop.variable < 0) return follow_ray(direction);

    for (int g = 0; g < std::ssize(groups_); ++g) {
      if (criticals[g] != before[g] && !tie_level(first_form_ + before[g], criticals[g]))
        return failure();
    }
    if (criticals != before) direction = column(entering, way);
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

  // Each group's borderline form, or kSeveral.
  [[nodiscard]] std::vector<int> sole_criticals() const {
    std::vector<int> criticals(groups_.size(), kSeveral);
    for (int f = 0; f < forms(); ++f) {
      const int g = forms_[f].group;
      if (forms_[f].rank == Rank::kBorderline && major_room_[g] + minor_room_[g] == 1)
        criticals[g] = f;
    }
    return criticals;
  }

  // Lets forms cross the level while the objective still falls: (4.3). Where there is no room
  // beyond, the form takes over as the critical one, or ends the step if several are tied there.
  Walk::Block pass_forms(std::span<const double> direction, double fall, Walk::Block block,
                         std::vector<int>& criticals) {
    const double least_rate = Walk::kLeastPivot * largest_magnitude(direction);
    const std::span<const double> rates = direction.subspan(first_form_);
    std::priority_queue<Crossing, std::vector<Crossing>, std::greater<>> crossings;
    for (int g = 0; g < std::ssize(groups_); ++g)
      crossings.push(next_crossing(g, criticals[g], rates, least_rate, 0));
    while (!crossings.empty() && crossings.top().step < block.step) {
      const auto [step, f, rate] = crossings.top();
      crossings.pop();
      const int g = forms_[f].group;
      const Rank from = forms_[f].rank;
      const Rank to = from == Rank::kMinor ? Rank::kMajor : Rank::kMinor;
      if (room(f, to) == 0 && criticals[g] != kSeveral) {
        set_rank(f, Rank::kBorderline);
        set_rank(std::exchange(criticals[g], f), from);
      } else {
        fall -= rate;
        if (fall <= kTighter * options_.optimality_tolerance || room(f, to) == 0)
          return {first_form_ + f, step};
        set_rank(f, to);
      }
      crossings.push(next_crossing(g, criticals[g], rates, least_rate, step));
    }
    return block;
  }

  // (4.2): the first of a group's forms to meet the critical one, from the step `now` on.
  [[nodiscard]] Crossing next_crossing(int group, int critical, std::span<const double> rates,
                                       double least_rate, double now) const {
    const double level = critical == kSeveral ? 0 : excess(critical);
    const double level_rate = critical == kSeveral ? 0 : rates[critical];
    Crossing next;
    for (int f = group_starts_[group]; f < group_starts_[group + 1]; ++f) {
      const double rate = rates[f] - level_rate;
      if (forms_[f].rank != (rate > 0 ? Rank::kMinor : Rank::kMajor) ||
          std::abs(rate) <= least_rate)
        continue;
      const Crossing crossing{std::max((level - excess(f)) / rate, now), f, std::abs(rate)};
      if (next > crossing) next = crossing;
    }
    return next;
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
  std::vector<int> group_starts_ = {0};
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
