#pragma once

#include <span>

#include "lshaped/lp/solution.h"
#include "stochastic/src/analysis/scenarios.h"

// The problems that the values of information come from.
namespace lshaped::stochastic {

// The core with each random number at its mean. The distributions are discrete.
lp::Solution solve_mean_value_problem(const Program& program, const Options& options);

// The program with its first stage fixed at the plan, and the options for solving that quietly.
Program with_plan(Program program, std::span<const double> plan);
Options from_plan(Options options, std::span<const double> plan);

struct Expectation {
  Status status = Status::kOptimal;
  double objective = 0;  // If optimal.
};

// The objective, which is infinite without an optimum. If the solve was cut short it is NaN, and
// `failure` becomes its status.
double number_of(Expectation value, const Program& program, Status& failure);

// The expected optimum, if each scenario were known in advance.
Expectation wait_and_see(const Scenarios& scenarios, const Options& options);

}  // namespace lshaped::stochastic
