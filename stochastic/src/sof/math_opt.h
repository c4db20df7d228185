#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "lshaped/lp/model.h"
#include "stochastic/src/sof/values.h"

namespace lshaped::stochastic::sof {

inline constexpr int kNone = -1;

// coefficient × variable × factor, where each of the two may be missing.
struct Term {
  int row = kNone;  // Missing in the objective.
  int variable = kNone;
  int factor = kNone;  // A random variable. If a term has just one of those, it is this.
  double coefficient = 0;
};

struct Limits {
  double lower = -kInfinity;
  double upper = kInfinity;
};

// A MathOptFormat model that is linear once its random variables are fixed. It borrows its names
// from the document.
struct MathOptModel {
  struct Variable {
    Limits limits;  // None on a random variable: its sets are rows.
    bool is_integer = false;
    bool is_random = false;
  };
  struct Row {
    std::string_view name;  // May be empty, or repeated.
    int number = 0;         // Among the constraints, from 1.
    Limits limits;
  };

  NameTable names;  // Of the variables.
  std::vector<Variable> variables;
  std::vector<Row> rows;
  std::vector<Term> terms;         // They may repeat. A row's constant is in its limits instead.
  std::optional<lp::Sense> sense;  // None asks only for feasibility.
};

// `random_variables` is the list of their names.
MathOptModel read_math_opt(const JsonNode& model, const JsonNode& random_variables);

// The variable that a string names.
int variable_of(const MathOptModel& model, const JsonNode& name);

}  // namespace lshaped::stochastic::sof
