#include "lshaped/control/internal/read_problem.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>
#include <numeric>
#include <string_view>

#include "lshaped/base/internal/text/diagnostics.h"
#include "lshaped/base/internal/text/file.h"
#include "lshaped/base/internal/text/number.h"
#include "lshaped/base/internal/text/words.h"
#include "lshaped/lp/error.h"

namespace lshaped::control {
namespace {

using Names = std::initializer_list<std::string_view>;

constexpr std::size_t kLongestQuote = 60;
constexpr double kNoBound = 1e30;  // As in MPS.

std::string in_quotes(std::string_view text) {
  return std::string("'").append(text.substr(0, kLongestQuote)) +
         (text.size() > kLongestQuote ? "...'" : "'");
}

// Levenshtein's, in which a change of case is free.
std::size_t distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from.substr(0, kLongestQuote)) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t changed = diagonal + ((letter | ' ') == (to[j - 1] | ' ') ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({changed, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

std::string described(const Json& json) {
  if (const auto* list = json.as<Json::List>()) return list->empty() ? "an empty list" : "a list";
  if (const auto* number = json.as<double>()) return text::format_number(*number);
  if (const auto* truth = json.as<bool>()) return *truth ? "true" : "false";
  if (const auto* text = json.as<std::string>()) return "the string " + in_quotes(*text);
  return json.as<Json::Object>() != nullptr ? "an object" : "null";
}

// The first with this key, in any letter case. Null if there is none.
const Json* member_of(const Json& json, std::string_view key) {
  const auto* members = json.as<Json::Object>();
  if (members == nullptr) return nullptr;
  const auto found = std::ranges::find_if(
      *members, [&](const Json::Member& member) { return text::matches(member.key, key); });
  return found == members->end() ? nullptr : &found->json;
}

// A JSON value that knows its path, and its file if it has one. It borrows its parent.
class Node {
 public:
  Node(const Json& json, const text::Diagnostics* file, const Node* parent = nullptr,
       const char* key = nullptr, int index = 0)
      : json_(json), file_(file), parent_(parent), key_(key), index_(index) {}

  [[noreturn]] void fail(const std::string& what) const { fail(json_.line, what); }

  // A key that is absent counts as null, and null as an empty object or list.
  [[nodiscard]] bool is_null() const { return json_.as<std::nullptr_t>() != nullptr; }
  [[nodiscard]] Node operator[](const char* key) const {
    static const Json absent;
    const Json* member = member_of(json_, key);
    return {member != nullptr ? *member : absent, file_, this, key};
  }
  [[nodiscard]] Node item(int index) const {
    return {(*json_.as<Json::List>())[index], file_, this, nullptr, index};
  }
  [[nodiscard]] int size() const {
    return is_null() ? 0 : static_cast<int>(expect<Json::List>("a list").size());
  }
  [[nodiscard]] Node required(const char* key) const {
    if ((*this)[key].is_null()) fail("the key " + in_quotes(key) + " is missing");
    return (*this)[key];
  }

  void allow_keys(Names known) const {
    if (is_null()) return;
    for (const Json::Member& member : expect<Json::Object>("an object")) {
      const std::string key = in_quotes(member.key);
      if (member_of(json_, member.key) != &member.json) {
        fail(member.json.line, "the key " + key + " is given twice");
      }
      if (text::matches_any(member.key, known)) continue;
      const std::string_view nearest = *std::ranges::min_element(
          known, {}, [&](std::string_view name) { return distance(member.key, name); });
      fail(member.json.line, "unknown key " + key + "; the nearest is " + in_quotes(nearest));
    }
  }

  [[nodiscard]] std::string text() const { return expect<std::string>("a string"); }

  // The place of the text among the names, in any letter case.
  [[nodiscard]] int choice(Names names) const {
    std::string list;
    for (int place = 0; const std::string_view name : names) {
      if (text::matches(text(), name)) return place;
      list.append(place++ == 0 ? "" : ", ").append(name);
    }
    fail("expected one of " + list + ", but found " + in_quotes(text()));
  }

  // `no_bound` is the infinity that null stands for, or zero where there must be a number.
  [[nodiscard]] double number(double no_bound = 0) const {
    if (no_bound != 0 && is_null()) return no_bound;
    const double value = expect<double>("a number");
    return std::abs(value) >= kNoBound && value * no_bound > 0 ? no_bound : value;
  }

  [[nodiscard]] Eigen::VectorXd vector(double no_bound = 0) const {
    expect_items("a list of numbers");
    Eigen::VectorXd values(size());
    for (int i = 0; i < size(); ++i) values[i] = item(i).number(no_bound);
    return values;
  }

  [[nodiscard]] Eigen::MatrixXd matrix() const {
    expect_items("a list of rows");
    const Eigen::Index columns = item(0).vector().size();
    for (int i = 1; i < size(); ++i) {
      if (item(i).size() == columns) continue;
      item(i).fail("has length " + std::to_string(item(i).size()) +
                   ", but the first row has length " + std::to_string(columns));
    }
    Eigen::MatrixXd values(size(), columns);
    for (int i = 0; i < size(); ++i) values.row(i) = item(i).vector();
    return values;
  }

  // Whether lists nest more than `depth` deep at its start.
  [[nodiscard]] bool is_deeper_than(int depth) const {
    if (json_.as<Json::List>() == nullptr) return false;
    return depth == 0 || (size() > 0 && item(0).is_deeper_than(depth - 1));
  }

 private:
  [[nodiscard]] std::string path() const {
    std::string text = parent_->parent_ == nullptr ? "" : parent_->path();
    if (key_ != nullptr) return text.append(text.empty() ? "" : ".").append(key_);
    return text.append("[").append(std::to_string(index_)).append("]");
  }

  [[noreturn]] void fail(int line, const std::string& what) const {
    const std::string message = parent_ == nullptr ? what : path() + ": " + what;
    if (file_ == nullptr) throw Error(message);
    file_->fail(line, message);
  }

  [[noreturn]] void fail_expecting(std::string_view what) const {
    fail(std::string("expected ").append(what) + ", but found " + described(json_));
  }

  template <typename T>
  [[nodiscard]] const T& expect(std::string_view what) const {
    if (json_.as<T>() == nullptr) fail_expecting(what);
    return *json_.as<T>();
  }

  void expect_items(std::string_view what) const {
    if (expect<Json::List>(what).empty()) fail_expecting(what);
  }

  const Json& json_;
  const text::Diagnostics* file_;
  const Node* parent_;
  const char* key_;
  int index_;
};

class Reader {
 public:
  Problem read(const Node& root) {
    root.allow_keys({"name", "horizon", "steps", "discretization", "A", "B", "drift",
                     "initial_state", "terminal_state", "sense", "cost", "control_bounds",
                     "state_bounds", "control_constraints", "state_constraints"});
    if (!root["name"].is_null()) problem_.name = root["name"].text();
    read_grid(root);
    problem_.a = per_step(root.required("A"), 2, [](const Node& one) { return one.matrix(); });
    problem_.b = per_step(root.required("B"), 2, [](const Node& one) { return one.matrix(); });
    problem_.drift = vectors(root["drift"]);
    problem_.initial_state = root.required("initial_state").vector();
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
    if (!node.is_deeper_than(depth)) return read_one(node);
    if (node.size() != problem_.steps) {
      node.fail("a list that varies in time needs a value for each of the " +
                std::to_string(problem_.steps) + " steps, but has " + std::to_string(node.size()));
    }
    std::vector<T> values(node.size());
    for (int k = 0; k < node.size(); ++k) values[k] = read_one(node.item(k));
    return values;
  }

  [[nodiscard]] PerStep<Eigen::VectorXd> vectors(const Node& node, double no_bound = 0) const {
    return per_step(node, 1, [=](const Node& one) { return one.vector(no_bound); });
  }

  [[nodiscard]] PerStep<double> sides(const Node& node, double no_bound) const {
    return per_step(node, 0, [=](const Node& one) { return one.number(no_bound); });
  }

  [[nodiscard]] Cost cost(const Node& node) const {
    node.allow_keys({"terminal", "control", "control_l1", "state"});
    return {node["terminal"].is_null() ? Eigen::VectorXd() : node["terminal"].vector(),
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
    inner = member_of(json, message.substr(0, end).substr(message.starts_with('.') ? 1 : 0));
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
  const Json json = parse_json(path, text::File(path).text());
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
