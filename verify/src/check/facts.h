#pragma once

#include <functional>
#include <optional>
#include <stdexcept>
#include <string>

#include "lshaped/verify/internal/verify.h"
#include "verify/src/check/sum.h"

namespace lshaped::verify {

// A check that failed. Every comparison is written so that a NaN fails it.
class Rejection : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// For a message.
std::string shown(Wide number);

// Rejects a list of `what` that has the wrong size.
void require_size(const char* what, std::size_t size, std::size_t expected);

// What the evidence has established, of the problem as a minimisation.
struct Facts {
  bool is_first_stage_feasible = false;
  bool is_feasible = false;
  std::optional<Sum> value;  // Of the solution.
  std::optional<Sum> bound;
  bool is_infeasible = false;
  bool has_ray = false;
  std::string lack = "there is no certificate; solve --certificate FILE writes one";
};

inline int sign_of(const lp::Model& model) { return model.sense == lp::Sense::kMaximize ? -1 : 1; }

// Compares a claim with what `establish` finds, which may throw a Rejection. The model gives the
// sense and the integer columns.
Finding judge(const lp::Model& model, const Claim& claim, const Tolerances& tolerances,
              const std::function<Facts()>& establish);

// What a certificate of the two-stage form establishes. Its cuts add up to multipliers of the
// extensive form, which is gone through a scenario at a time and never built.
Facts establish(const stochastic::Program& program, const std::string& status,
                const std::optional<Vector>& plan, const Certificate& certificate,
                const Tolerances& tolerances);

// What the values, duals and ray of a certificate establish about an undecomposed problem. It uses
// only those that bear on the status.
Facts establish(const lp::QuadraticModel& model, const std::string& status, Certificate evidence,
                const Tolerances& tolerances);

}  // namespace lshaped::verify
