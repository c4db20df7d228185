#include <algorithm>
#include <limits>
#include <nlohmann/json.hpp>
#include <numeric>
#include <set>
#include <string_view>

#include "lp/src/text/file.h"
#include "lshaped/control/problem.h"
#include "lshaped/lp/error.h"

namespace lshaped::control {
namespace {

using Json = nlohmann::json;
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

// A JSON value that knows its path. It borrows its parent.
class Node {
 public:
  explicit Node(const Json& json, const Node* parent = nullptr, const char* key = nullptr,
                int index = 0)
      : json_(json), parent_(parent), key_(key), index_(index) {}

  [[noreturn]] void fail(const std::string& what) const {
    throw Error(parent_ == nullptr ? what : path() + ": " + what);
  }

  // A key that is absent counts as null, and null as an empty object or list.
  [[nodiscard]] bool is_null() const { return json_.is_null(); }
  [[nodiscard]] Node operator[](const char* key) const {
    static const Json absent;
    return Node(json_.contains(key) ? json_[key] : absent, this, key);
  }
  [[nodiscard]] Node item(int index) const { return Node(json_[index], this, nullptr, index); }
  [[nodiscard]] int size() const {
    expect(json_.is_array() || is_null(), "a list");
    return static_cast<int>(json_.size());
  }
  [[nodiscard]] Node required(const char* key) const {
    if ((*this)[key].is_null()) fail("the key " + in_quotes(key) + " is missing");
    return (*this)[key];
  }

  void allow_keys(Names known) const {
    expect(json_.is_object() || is_null(), "an object");
    for (auto member = json_.begin(); member != json_.end(); ++member) {
      if (std::ranges::count(known, member.key()) > 0) continue;
      const std::string_view nearest = *std::ranges::min_element(
          known, {}, [&](std::string_view key) { return distance(member.key(), key); });
      fail("unknown key " + in_quotes(member.key()) + "; the nearest is " + in_quotes(nearest));
    }
  }

  [[nodiscard]] std::string text() const {
    expect(json_.is_string(), "a string");
    return json_.get<std::string>();
  }

  // The place of the text among the names.
  [[nodiscard]] int choice(Names names) const {
    const auto* found = std::ranges::find(names, text());
    if (found != names.end()) return static_cast<int>(found - names.begin());
    std::string list;
    for (const std::string_view name : names) list.append(list.empty() ? "" : ", ").append(name);
    fail("expected one of " + list + ", but found " + in_quotes(text()));
  }

  // `no_bound` is the infinity that null stands for, or zero where there must be a number.
  [[nodiscard]] double number(double no_bound = 0) const {
    if (no_bound != 0 && is_null()) return no_bound;
    expect(json_.is_number(), "a number");
    const auto value = json_.get<double>();
    return std::abs(value) >= kNoBound && value * no_bound > 0 ? no_bound : value;
  }

  [[nodiscard]] Eigen::VectorXd vector(double no_bound = 0) const {
    expect(json_.is_array() && !json_.empty(), "a list of numbers");
    Eigen::VectorXd values(size());
    for (int i = 0; i < size(); ++i) values[i] = item(i).number(no_bound);
    return values;
  }

  [[nodiscard]] Eigen::MatrixXd matrix() const {
    expect(json_.is_array() && !json_.empty(), "a list of rows");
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
    if (!json_.is_array()) return false;
    return depth == 0 || (!json_.empty() && item(0).is_deeper_than(depth - 1));
  }

 private:
  [[nodiscard]] std::string path() const {
    std::string text = parent_->parent_ == nullptr ? "" : parent_->path();
    if (key_ != nullptr) return text.append(text.empty() ? "" : ".").append(key_);
    return text.append("[").append(std::to_string(index_)).append("]");
  }

  void expect(bool holds, const std::string_view what) const {
    if (holds) return;
    std::string found = json_.is_structured() ? "an object" : json_.dump(-1, ' ', true);
    if (json_.is_array()) found = json_.empty() ? "an empty list" : "a list";
    fail(std::string("expected ").append(what) + ", but found " + found.substr(0, kLongestQuote));
  }

  const Json& json_;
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
    validate(problem_);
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

// Left to itself, the library keeps the last of two values for a key.
Json parse(std::string_view text) {
  std::vector<std::set<std::string>> keys;
  return Json::parse(text, [&](int /*depth*/, Json::parse_event_t event, const Json& parsed) {
    if (event == Json::parse_event_t::object_start) keys.emplace_back();
    if (event == Json::parse_event_t::object_end) keys.pop_back();
    if (event == Json::parse_event_t::key && !keys.back().insert(parsed.get<std::string>()).second)
      throw Error("the key " + in_quotes(parsed.get<std::string>()) + " is given twice");
    return true;
  });
}

// The library's message reads "[its code] its position: what is wrong; last read: ...".
std::string fault_of(const Json::exception& error) {
  std::string_view what = error.what();
  what = what.substr(0, what.find("; last read"));
  const std::size_t colon = what.find(": ");
  what.remove_prefix((colon != std::string_view::npos ? colon : what.find("] ")) + 2);
  return std::string(": not valid JSON: ").append(what.substr(0, 3 * kLongestQuote));
}

}  // namespace

Problem read_problem(const std::string& path) {
  const text::File file(path);
  const std::string_view text = file.text().substr(0, file.text().find('\x1a'));  // DOS's end.
  try {
    const Json json = parse(text);
    return Reader().read(Node(json));
  } catch (const Json::parse_error& error) {
    const auto line = 1 + std::ranges::count(text.substr(0, error.byte - 1), '\n');
    const std::string_view rest = text.substr(std::min(error.byte - 1, text.size()));
    const bool is_special = rest.starts_with("Inf") || rest.starts_with("NaN");
    throw Error(path + ':' + std::to_string(line) + fault_of(error) +
                (is_special ? "; JSON has no Infinity or NaN, so write null for no bound" : ""));
  } catch (const Json::exception& error) {
    throw Error(path + fault_of(error));
  } catch (const Error& error) {
    throw Error(path + ": " + error.what());
  }
}

}  // namespace lshaped::control
