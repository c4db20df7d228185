#include "cli/output/figure.h"

#include <ostream>

#include "cli/output/text.h"
#include "lshaped/control/internal/read_problem.h"

namespace lshaped::cli {
namespace {

using control::Problem;
using control::Stretch;

// With more quantities of one kind than this, they share a panel.
constexpr int kMostPanels = 6;

std::string indexed(std::string_view name, int index) {
  return std::string(name).append("[").append(std::to_string(index)).append("]");
}

// Dividing last gives 0.3, where 3 · 0.1 would not.
double time_of(const Problem& problem, int k) {
  return problem.horizon > 0 ? problem.horizon * k / problem.steps : k;
}

class Plotter {
 public:
  explicit Plotter(const Problem& problem) : problem_(problem) {}

  void add_components(const char* name, const Eigen::MatrixXd& values,
                      const control::Bounds& bounds) {
    add_panels(name, static_cast<int>(values.rows()), [&](int i, Panel& panel) {
      panel.curves.push_back(curve(values, 0, [&](int k) { return values(i, k); }));
      for (const auto* side : {&bounds.lower, &bounds.upper}) {
        if (!side->empty())
          add_limit(
              values, [&](int k) { return (*side)[k][i]; }, panel);
      }
    });
  }

  void add_constraints(const char* name, const Eigen::MatrixXd& values,
                       const std::vector<control::Constraint>& constraints) {
    const int first = first_limited(values);
    add_panels(name, static_cast<int>(constraints.size()), [&](int i, Panel& panel) {
      const control::Constraint& one = constraints[i];
      panel.curves.push_back(
          curve(values, first, [&](int k) { return one.row[k - first].dot(values.col(k)); }));
      for (const auto* side : {&one.lower, &one.upper}) {
        if (!side->empty())
          add_limit(
              values, [&](int k) { return (*side)[k]; }, panel);
      }
    });
  }

  std::vector<Panel> take() { return std::move(panels_); }

 private:
  // Limits on states start after the initial one.
  [[nodiscard]] int first_limited(const Eigen::MatrixXd& values) const {
    return static_cast<int>(values.cols()) - problem_.steps;
  }

  // A control holds over its step; a state is joined to the next.
  [[nodiscard]] Curve curve(const Eigen::MatrixXd& values, int first,
                            const std::function<double(int)>& value_at) const {
    Curve result;
    for (int k = first; k < values.cols(); ++k) {
      result.points.push_back({time_of(problem_, k), value_at(k)});
      if (first_limited(values) == 0)
        result.points.push_back({time_of(problem_, k + 1), value_at(k)});
    }
    return result;
  }

  void add_limit(const Eigen::MatrixXd& values, const std::function<double(int)>& at_step,
                 Panel& panel) const {
    const int first = first_limited(values);
    Curve limit = curve(values, first, [&](int k) { return at_step(k - first); });
    const auto is_same = [&](const Curve& other) { return other.points == limit.points; };
    if (std::ranges::none_of(panel.limits, is_same)) panel.limits.push_back(std::move(limit));
  }

  void add_panels(const char* name, int count, const std::function<void(int, Panel&)>& fill) {
    if (count > kMostPanels)
      panels_.push_back(
          {indexed(name, 0) + " (blue) to " + indexed(name, count - 1) + " (orange)"});
    for (int i = 0; i < count; ++i) {
      if (count <= kMostPanels) panels_.push_back({indexed(name, i)});
      fill(i, panels_.back());
    }
  }

  const Problem& problem_;
  std::vector<Panel> panels_;
};

}  // namespace

Value describe_limits(const Problem& problem, std::span<const Stretch> stretches) {
  std::vector<Report> limits;
  while (!stretches.empty()) {
    const std::string path = path_of(stretches.front());
    Rows times{.width = 2};
    std::int64_t steps = 0;
    for (; !stretches.empty() && path_of(stretches[0]) == path; stretches = stretches.subspan(1)) {
      times.values.push_back(time_of(problem, stretches[0].first));
      times.values.push_back(time_of(problem, stretches[0].last));
      steps += stretches[0].last - stretches[0].first + 1;
    }
    limits.push_back({{"limit", path},
                      {"from", times.values.front()},
                      {"to", times.values.back()},
                      {"steps", steps},
                      {"stretches", times, Shown::kInJson}});
  }
  return limits;
}

void write_trajectory_csv(const Problem& problem, const control::Result& result,
                          std::ostream& out) {
  struct Block {
    const char* name;
    int size;
    const Eigen::MatrixXd& values;
  };
  const std::initializer_list<Block> blocks = {{"state", problem.states(), result.states},
                                               {"control", problem.controls(), result.controls},
                                               {"costate", problem.states(), result.costates}};
  out << "time";
  for (const Block& block : blocks) {
    for (int i = 0; i < block.size; ++i) out << ',' << indexed(block.name, i);
  }
  out << ",active\n";

  std::vector<std::string> active(result.states.cols());
  for (const Stretch& stretch : result.active) {
    const std::string path = path_of(stretch);
    for (int k = stretch.first; k <= stretch.last; ++k)
      active[k].append(active[k].empty() ? "" : " ").append(path);
  }
  for (int k = 0; k < result.states.cols(); ++k) {
    std::string line;
    append_exact(line, time_of(problem, k));
    for (const Block& block : blocks) {
      for (int i = 0; i < block.size; ++i) {
        line += ',';
        if (k < block.values.cols()) append_exact(line, block.values(i, k));
      }
    }
    out << line << ',' << active[k] << '\n';
  }
}

Figure trajectory_figure(const Problem& problem, const control::Result& result) {
  Plotter plotter(problem);
  plotter.add_components("state", result.states, problem.state_bounds);
  plotter.add_constraints("state_constraints", result.states, problem.state_constraints);
  plotter.add_components("control", result.controls, problem.control_bounds);
  plotter.add_constraints("control_constraints", result.controls, problem.control_constraints);
  const std::string outcome =
      std::string(to_string(result.status)) + ", objective " + rounded(result.objective, 7);
  return {problem.name.empty() ? outcome : problem.name + ": " + outcome,
          problem.horizon > 0 ? "time" : "step", plotter.take(), /*whole_x=*/problem.horizon == 0};
}

}  // namespace lshaped::cli
