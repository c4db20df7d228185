#include "stochastic/src/recourse/screen.h"

#include <algorithm>

namespace lshaped::stochastic {

std::vector<Slack> slack_of_rows(const TwoStage& problem) {
  const lp::Model& model = problem.stages.second;
  std::vector<bool> edited_row(model.rows(), false);
  std::vector<bool> edited_column(model.columns(), false);
  for (const Source& source : problem.sources) {
    for (const Location& edit : source.edits) {
      if (edit.kind == Location::Kind::kCost) continue;
      edit.column >= 0 ? edited_column[edit.column] = true : edited_row[edit.row] = true;
    }
  }
  std::vector<Slack> slack(model.rows());
  for (int i = 0; i < model.rows(); ++i) {
    if (!edited_row[i])
      slack[i] = {model.row_lower[i] == -kInfinity, model.row_upper[i] == kInfinity};
  }
  for (int j = 0; j < model.columns(); ++j) {
    if (model.matrix.column(j).size() != 1 || edited_column[j]) continue;
    const auto [i, value] = model.matrix.column(j).front();
    if (value == 0) continue;
    if (model.column_upper[j] == kInfinity) (value > 0 ? slack[i].up : slack[i].down) = true;
    if (model.column_lower[j] == -kInfinity) (value > 0 ? slack[i].down : slack[i].up) = true;
  }
  return slack;
}

namespace {

// The outcome that pushes hardest against the sides where rows have no slack. `dominates` is
// cleared unless it does so in every coordinate at once.
int hardest_outcome(const TwoStage& problem, const Source& source, std::span<const Slack> slack,
                    std::span<const double> least, std::span<const double> greatest,
                    bool& dominates) {
  // In [0, 1], and 0 at the hardest value.
  const auto ease = [&](int c, double value) {
    const Slack row = slack[problem.coordinates[c].row];
    if (least[c] == greatest[c] || (row.up && row.down)) return 0.0;
    dominates = dominates && (row.up || row.down) && problem.coordinates[c].column < 0;
    return (row.up ? value - least[c] : greatest[c] - value) / (greatest[c] - least[c]);
  };
  int hardest = 0;
  double least_ease = kInfinity;
  for (int k = 0; k < source.size(); ++k) {
    double sum = 0;
    for (int c = source.first_coordinate; const double value : source.coordinates_of(k))
      sum += ease(c++, value);
    if (sum >= least_ease) continue;
    least_ease = sum;
    hardest = k;
  }
  dominates = dominates && least_ease == 0;
  return hardest;
}

}  // namespace

Screen::Screen(const TwoStage& problem, bool guess)
    : most_(std::clamp<std::int64_t>(problem.scenarios / 32, 1, 16)) {
  const std::vector<Slack> slack = slack_of_rows(problem);
  conclusive_ = std::ranges::all_of(slack, [](Slack row) { return row.up && row.down; });
  if (conclusive_ || problem.scenarios == 1 || !guess) return;

  std::vector<double> least;
  std::vector<double> greatest;
  find_extent(problem, whole_box(problem), least, greatest);
  conclusive_ = problem.families == 1;
  Scenario& extreme = scenarios_.emplace_back();
  for (const Source& source : problem.sources) {
    extreme.outcomes.push_back(
        hardest_outcome(problem, source, slack, least, greatest, conclusive_));
  }
  complete(problem, extreme);
}

void Screen::add(const Scenario& infeasible) {
  if (conclusive_ || infeasible.index < 0) return;
  std::erase_if(scenarios_, [&](const Scenario& known) { return known.index == infeasible.index; });
  if (scenarios_.size() >= most_) scenarios_.erase(scenarios_.begin());
  scenarios_.push_back(infeasible);
}

}  // namespace lshaped::stochastic
