#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lshaped/stochastic/program.h"

namespace lshaped::verify {

// The rows and columns of the first stage, as a minimisation with no constant.
lp::Model first_stage(const stochastic::Program& program);

// A two-stage program as a minimisation, one scenario at a time. It borrows the program.
class Scenarios {
 public:
  // Throws an Error if they are too many to go through.
  explicit Scenarios(const stochastic::Program& program);
  Scenarios(const Scenarios&) = delete;
  Scenarios& operator=(const Scenarios&) = delete;

  [[nodiscard]] std::int64_t size() const { return size_; }
  // It has the objective's constant, unless that is random.
  [[nodiscard]] const lp::Model& first() const { return first_; }
  // The random costs, bounds and coefficients of second(), in its own numbering.
  [[nodiscard]] std::span<const stochastic::Location> edits() const { return edits_; }

  // They count from 0, with the last factor varying fastest.
  void select(std::int64_t scenario);
  [[nodiscard]] double probability() const { return probability_; }
  [[nodiscard]] const lp::Model& second() const { return second_; }
  // The second stage's rows by the first stage's columns.
  [[nodiscard]] const lp::SparseMatrix& technology() const { return technology_; }

 private:
  struct Digit {
    const stochastic::Outcomes* outcomes = nullptr;
    int first = 0;  // The root of a tree is no outcome.
    int current = -1;
  };
  struct Place {
    double* number = nullptr;
    double sign = 1;
    double core = 0;
  };

  Place place_of(const stochastic::Location& local, bool is_technology, double sign);

  std::vector<Digit> digits_;
  std::vector<Place> places_;  // Of each of the program's locations.
  std::vector<stochastic::Location> edits_;
  std::int64_t size_ = 1;
  double probability_ = 1;
  lp::Model first_;
  lp::Model second_;
  lp::SparseMatrix technology_;
  std::vector<double> row_lower_;  // Before the shift.
  std::vector<double> row_upper_;
  std::vector<double> shift_;
};

}  // namespace lshaped::verify
