#include "lshaped/control/internal/read_problem.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>
#include <string_view>

#include "lshaped/base/internal/text/diagnostics.h"
#include "lshaped/base/internal/text/file.h"
#include "lshaped/base/internal/text/json_node.h"
#include "lshaped/lp/error.h"

namespace lshaped::control {
namespace {

using text::Json;
using Node = text::JsonNode;

constexpr double kNoBound = 1e30;  // As in MPS.

// `no_bound` is the infinity that null stands for, or zero where there must be a number.
double number_of(const Node& node, double no_bound) {
  if (no_bound != 0 && node.is_null()) return no_bound;
  const double value = node.number();
  return std::abs(value) >= kNoBound && value * no_bound > 0 ? no_bound : value;
}

void expect_items(const Node& node, std::string_view what) {
  if (!node.is_list() || node.size() == 0) node.fail_expecting(what);
}

Eigen::VectorXd vector_of(const Node& node, double no_bound = 0) {
  expect_items(node, "a list of numbers");
  Eigen::VectorXd values(node.size());
  for (int i = 0; i < node.size(); ++i) values[i] = number_of(node.item(i), no_bound);
  return values;
}

Eigen::MatrixXd matrix_of(const Node& node) {
  expect_items(node, "a list of rows");
  const Eigen::Index columns = vector_of(node.item(0)).size();
  for (int i = 1; i < node.size(); ++i) {
    const Node row = node.item(i);
    if (row.size() == columns) continue;
    row.fail("has length " + std::to_string(row.size()) + ", but the first row has length " +
             std::to_string(columns));
  }
  Eigen::MatrixXd values(node.size(), columns);
  for (int i = 0; i < node.size(); ++i) values.row(i) = vector_of(node.item(i));
  return values;
}

// Whether lists nest more than `depth` deep at its start.
bool is_deeper_than(const Node& node, int depth) {
  if (!node.is_list()) return false;
  return depth == 0 || (node.size() > 0 && is_deeper_than(node.item(0), depth - 1));
}

class Reader {
 public:
  Problem read(const Node& root) {
    root.allow_keys({"name", "horizon", "steps", "discretization", "A", "B", "drift",
                     "initial_state", "terminal_state", "sense", "cost", "control_bounds",
                     "state_bounds", "control_constraints", "state_constraints"});
    if (!root["name"].is_null()) problem_.name = root["name"].text();
    read_grid(root);
    problem_.a = per_step(root.required("A"), 2, matrix_of);
    problem_.b = per_step(root.required("B"), 2, matrix_of);
    problem_.drift = vectors(root["drift"]);
    problem_.initial_state = vector_of(root.required("initial_state"));
    const Node terminal = root["terminal_state"];
    for (int i = 0; i < terminal.size(); ++i) {
      const Node end = terminal.item(i);
      problem_.terminal_state.push_back(end.is_null() ? std::nullopt : std::optional(end.number()));
    }
    if (!root["sense"].is_null() && root["sense"].choice({"min", "max"}) == 1)
      problem_.sense = lp::Sense::kMaximize;
    problem_.cost = cost(root["cost"]);
    problem_.control_bounds = bounds(root["control_bounds"]);
    problem_.state_bounds = bounds(root["state_bounds"]);
    problem_.control_constraints = constraints(root["control_constraints"]);
    problem_.state_constraints = constraints(root["state_constraints"]);
    return std::move(problem_);
  }

 private:
  void read_grid(const Node& root) {
    const double steps = root.required("steps").number();
    if (steps < 1 || steps > std::numeric_limits<int>::max() || steps != std::floor(steps))
      root["steps"].fail("expected a whole number from 1 to 2147483647");
    problem_.steps = static_cast<int>(steps);
    problem_.discretization = static_cast<Discretization>(
        root.required("discretization").choice({"zoh", "euler", "discrete"}));
    if (problem_.discretization != Discretization::kDiscrete || !root["horizon"].is_null())
      problem_.horizon = root.required("horizon").number();
  }

  // One value, whose lists nest `depth` deep, or a list of one for each step.
  template <typename Read, typename T = std::invoke_result_t<Read, Node>>
  [[nodiscard]] PerStep<T> per_step(const Node& node, int depth, const Read& read_one) const {
    if (node.is_null()) return {};
    if (!is_deeper_than(node, depth)) return read_one(node);
    if (node.size() != problem_.steps) {
      node.fail("a list that varies in time needs a value for each of the " +
                std::to_string(problem_.steps) + " steps, but has " + std::to_string(node.size()));
    }
    std::vector<T> values(node.size());
    for (int k = 0; k < node.size(); ++k) values[k] = read_one(node.item(k));
    return values;
  }

  [[nodiscard]] PerStep<Eigen::VectorXd> vectors(const Node& node, double no_bound = 0) const {
    return per_step(node, 1, [=](const Node& one) { return vector_of(one, no_bound); });
  }

  [[nodiscard]] PerStep<double> sides(const Node& node, double no_bound) const {
    return per_step(node, 0, [=](const Node& one) { return number_of(one, no_bound); });
  }

  [[nodiscard]] Cost cost(const Node& node) const {
    node.allow_keys({"terminal", "control", "control_l1", "state"});
    return {node["terminal"].is_null() ? Eigen::VectorXd() : vector_of(node["terminal"]),
            vectors(node["control"]), vectors(node["control_l1"]), vectors(node["state"])};
  }

  [[nodiscard]] Bounds bounds(const Node& node) const {
    node.allow_keys({"lower", "upper"});
    return {vectors(node["lower"], -kInfinity), vectors(node["upper"], kInfinity)};
  }

  [[nodiscard]] std::vector<Constraint> constraints(const Node& list) const {
    std::vector<Constraint> result;
    for (int i = 0; i < list.size(); ++i) {
      const Node node = list.item(i);
      node.allow_keys({"row", "lower", "upper"});
      result.push_back({vectors(node.required("row")), sides(node["lower"], -kInfinity),
                        sides(node["upper"], kInfinity)});
    }
    return result;
  }

  Problem problem_;
};

// The line of the value whose path starts a message, as in "cost.control[3]: ...".
int line_of(std::string_view message, const Json& json) {
  const Json* inner = nullptr;
  const std::size_t end = std::min(message.find_first_of(".[:", 1), message.size());
  if (const auto* list = json.as<Json::List>(); list != nullptr && message.starts_with('[')) {
    const std::size_t index = std::strtoul(message.data() + 1, nullptr, 10);
    if (index < list->size()) inner = &(*list)[index];
  } else {
    inner = text::member_of(json, message.substr(0, end).substr(message.starts_with('.') ? 1 : 0));
  }
  return inner == nullptr ? json.line : line_of(message.substr(end), *inner);
}

}  // namespace

std::string path_of(const Stretch& stretch) {
  constexpr std::array kKeys = {"control_bounds", "state_bounds", "control_constraints",
                                "state_constraints", "terminal_state"};
  const std::string key = kKeys.at(static_cast<std::size_t>(stretch.kind));
  const std::string side = stretch.is_upper ? ".upper" : ".lower";
  const std::string index = '[' + std::to_string(stretch.index) + ']';
  if (stretch.kind == LimitKind::kTerminalState) return key + index;
  const bool is_bound =
      stretch.kind == LimitKind::kControlBound || stretch.kind == LimitKind::kStateBound;
  return is_bound ? key + side + index : key + index + side;
}

Problem problem_of(const Json& json) {
  Problem problem = Reader().read(Node(json, nullptr));
  validate(problem);
  return problem;
}

Problem read_problem(const std::string& path) {
  const Json json = text::parse_json(path, text::File(path).text());
  const text::Diagnostics file(path);
  Problem problem = Reader().read(Node(json, &file));
  try {
    validate(problem);
  } catch (const Error& error) {
    file.fail(line_of(error.what(), json), error.what());
  }
  return problem;
}

}  // namespace lshaped::control
