#include "stochastic/src/sof/math_opt.h"

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>

#include "lshaped/base/internal/text/lines.h"

namespace lshaped::stochastic::sof {
namespace {

enum class Function : std::uint8_t { kVariable, kAffine, kQuadratic };
enum class Set : std::uint8_t { kLess, kGreater, kEqual, kInterval, kInteger, kZeroOne };

Function type_of_function(const JsonNode& function) {
  return static_cast<Function>(function.required("type").choice(
      {"Variable", "ScalarAffineFunction", "ScalarQuadraticFunction"}));
}

Set type_of_set(const JsonNode& set) {
  return static_cast<Set>(set.required("type").choice(
      {"LessThan", "GreaterThan", "EqualTo", "Interval", "Integer", "ZeroOne"}));
}

Limits limits_of(const JsonNode& set, Set type) {
  const auto limit = [&](std::string_view key) {
    return text::as_limit(set.required(key).number());
  };
  Limits limits;
  switch (type) {
    case Set::kLess:
      set.allow_keys({"type", "upper"});
      limits.upper = limit("upper");
      break;
    case Set::kGreater:
      set.allow_keys({"type", "lower"});
      limits.lower = limit("lower");
      break;
    case Set::kEqual:
      set.allow_keys({"type", "value"});
      limits.lower = limits.upper = limit("value");
      break;
    case Set::kInterval:
      set.allow_keys({"type", "lower", "upper"});
      limits = {limit("lower"), limit("upper")};
      break;
    case Set::kInteger:
      set.allow_keys({"type"});
      break;
    case Set::kZeroOne:
      set.allow_keys({"type"});
      limits = {0, 1};
  }
  if (limits.lower == kInfinity || limits.upper == -kInfinity)
    set.fail("no number can meet this limit, since a magnitude of 1e20 or more is infinite");
  return limits;
}

// The format allows keys of one's own, so those are refused only where a misspelt key would change
// the model without a word.
class Reader {
 public:
  MathOptModel read(const JsonNode& model, const JsonNode& random_variables) && {
    if (!model["version"].is_null()) require_version(model["version"]);
    read_variables(model.required("variables"));
    for (int k = 0; k < random_variables.size(); ++k) {
      const JsonNode name = random_variables.item(k);
      if (std::exchange(model_.variables[variable_of(model_, name)].is_random, true))
        name.fail(text::in_quotes(name.text()) + " is listed twice");
    }
    read_objective(model.required("objective"));
    const JsonNode constraints = model.required("constraints");
    for (int i = 0; i < constraints.size(); ++i) read_constraint(constraints.item(i), i + 1);
    return std::move(model_);
  }

 private:
  [[nodiscard]] bool is_random(int variable) const { return model_.variables[variable].is_random; }

  void read_variables(const JsonNode& list) {
    for (int j = 0; j < list.size(); ++j) {
      const JsonNode variable = list.item(j);
      const JsonNode name = variable.required("name");
      if (name.text().empty()) name.fail("a variable needs a name");
      if (!model_.names.insert(name.text()).second)
        name.fail("two variables are called " + text::in_quotes(name.text()));
    }
    model_.variables.resize(list.size());
  }

  void read_objective(const JsonNode& objective) {
    const int sense = objective.required("sense").choice({"min", "max", "feasibility"});
    if (sense == 2) return;
    model_.sense = sense == 0 ? lp::Sense::kMinimize : lp::Sense::kMaximize;
    const double constant = read_function(objective.required("function"), kNone);
    model_.terms.push_back({.coefficient = constant});
  }

  void read_constraint(const JsonNode& constraint, int number) {
    const JsonNode function = constraint.required("function");
    const JsonNode set = constraint.required("set");
    const bool is_bound = type_of_function(function) == Function::kVariable;
    const Set type = type_of_set(set);
    const Limits limits = limits_of(set, type);
    const bool is_integer = type == Set::kInteger || type == Set::kZeroOne;
    if (is_integer && !is_bound) set.fail("only a function of the type Variable can be integer");
    if (is_bound) {
      auto& variable = model_.variables[variable_of(model_, function.required("name"))];
      variable.is_integer |= is_integer;
      if (!variable.is_random || type == Set::kInteger) {
        variable.limits = {std::max(variable.limits.lower, limits.lower),
                           std::min(variable.limits.upper, limits.upper)};
        return;
      }
    }
    const double constant = read_function(function, static_cast<int>(model_.rows.size()));
    const JsonNode name = constraint["name"];
    model_.rows.push_back({name.is_null() ? std::string_view() : name.text(),
                           number,
                           {limits.lower - constant, limits.upper - constant}});
  }

  // Adds its terms to the row, and returns its constant.
  double read_function(const JsonNode& function, int row) {
    switch (type_of_function(function)) {
      case Function::kVariable:
        add_linear(row, variable_of(model_, function.required("name")), 1);
        return 0;
      case Function::kAffine:
        function.allow_keys({"type", "terms", "constant"});
        read_linear_terms(function.required("terms"), row);
        break;
      case Function::kQuadratic:
        function.allow_keys({"type", "affine_terms", "quadratic_terms", "constant"});
        read_linear_terms(function.required("affine_terms"), row);
        read_products(function.required("quadratic_terms"), row);
    }
    const JsonNode constant = function["constant"];
    return constant.is_null() ? 0 : coefficient_of(constant);
  }

  void add_linear(int row, int variable, double coefficient) {
    model_.terms.push_back(is_random(variable) ? Term{row, kNone, variable, coefficient}
                                               : Term{row, variable, kNone, coefficient});
  }

  void read_linear_terms(const JsonNode& list, int row) {
    for (int k = 0; k < list.size(); ++k) {
      const JsonNode term = list.item(k);
      const int variable = variable_of(model_, term.required("variable"));
      add_linear(row, variable, coefficient_of(term.required("coefficient")));
    }
  }

  // The function is ½ xᵀQx, and a term gives both Q's entry and its mirror image.
  void read_products(const JsonNode& list, int row) {
    for (int k = 0; k < list.size(); ++k) {
      const JsonNode term = list.item(k);
      int variable = variable_of(model_, term.required("variable_1"));
      int factor = variable_of(model_, term.required("variable_2"));
      const double coefficient = coefficient_of(term.required("coefficient"));
      if (coefficient == 0) continue;
      if (!is_random(factor)) std::swap(variable, factor);
      if (!is_random(factor)) {
        term.fail("the product of " + text::in_quotes(model_.names[factor]) + " and " +
                  text::in_quotes(model_.names[variable]) +
                  " is not linear; one of the two must be a random variable");
      }
      model_.terms.push_back(
          {row, variable, factor, variable == factor ? coefficient / 2 : coefficient});
    }
  }

  MathOptModel model_;
};

}  // namespace

MathOptModel read_math_opt(const JsonNode& model, const JsonNode& random_variables) {
  return Reader().read(model, random_variables);
}

int variable_of(const MathOptModel& model, const JsonNode& name) {
  return find(model.names, name.text(), name, "one of the subproblem's variables");
}

}  // namespace lshaped::stochastic::sof
