#include "verify/src/check/facts.h"

#include <algorithm>
#include <array>

#include "lshaped/base/internal/text/number.h"

namespace lshaped::verify {
namespace {

// How exactly a stated objective must be the solution's, of max(1, |objective|), at any gap.
constexpr double kObjectiveTolerance = 1e-6;

void require_consistent(const Claim& claim, int sign) {
  const auto require = [&](bool holds, const char* fault) {
    if (!holds) throw Rejection("the result is called " + claim.status + ", but " + fault);
  };
  if (claim.status == "optimal") {
    require(claim.objective && (claim.solution || !claim.states.empty()),
            "lacks a solution or its objective");
  } else if (claim.status == "infeasible") {
    require(!claim.objective && !(sign > 0 ? claim.upper_bound : claim.lower_bound),
            "states a value that is attained");
  } else if (claim.status == "unbounded") {
    require(!(sign > 0 ? claim.lower_bound : claim.upper_bound), "states a bound");
  }
}

void compare_numbers(const Claim& claim, const Facts& facts, int sign,
                     const Tolerances& tolerances) {
  if (!facts.value) return;
  const Sum& value = *facts.value;
  if (!std::isfinite(static_cast<double>(value.value))) throw Rejection("the objective overflows");
  const Wide slack = kObjectiveTolerance * std::max<Wide>(1, std::abs(value.value));
  const Wide allowed = tolerances.allowed_gap(static_cast<double>(value.value));
  const std::string truth = ", but the solution's objective is " + shown(sign * value.value);
  if (claim.objective && !(value.distance(sign * *claim.objective) <= slack))
    throw Rejection("the objective is given as " + shown(*claim.objective) + truth);

  const std::optional<double>& attained = sign > 0 ? claim.upper_bound : claim.lower_bound;
  const std::optional<double>& limit = sign > 0 ? claim.lower_bound : claim.upper_bound;
  if (attained && !(sign * *attained >= value.most() - slack))
    throw Rejection(shown(*attained) + " is given as a bound that is attained" + truth);
  if (limit && !(sign * *limit <= value.least() + slack))
    throw Rejection(shown(*limit) + " is given as a bound on the optimum" + truth);

  // A value well beyond the bound comes of violations that are small but dear.
  if (facts.bound && !(facts.bound->distance(value.value) + value.error <= allowed)) {
    throw Rejection("the bound that is proven is " + shown(sign * facts.bound->least()) + truth +
                    ", and the gap allowed is " + shown(allowed));
  }
}

Finding summarise(const Claim& claim, const Facts& facts, bool is_integer) {
  Finding finding;
  const auto note = [&](bool is_claimed, bool is_checked, const char* what) {
    if (!is_claimed && !is_checked) return;
    std::string& list = is_checked ? finding.checked : finding.not_checked;
    list.append(list.empty() ? "" : ", ").append(what);
  };
  const bool is_open = claim.status == "limit" || claim.status == "estimated";
  const bool is_partial = facts.is_first_stage_feasible && !facts.is_feasible;
  note(false, is_partial, "the first stage's constraints");
  note(is_partial || (!is_open && claim.status != "infeasible"), facts.is_feasible,
       is_partial ? "feasibility of the later stages" : "feasibility");
  note(false, facts.is_feasible && is_integer, "integrality");
  note(claim.objective.has_value(), claim.objective && facts.value, "objective");
  note(is_open || claim.status == "optimal", facts.bound.has_value(), "optimality");
  note(claim.status == "infeasible", facts.is_infeasible, "infeasibility");
  note(claim.status == "unbounded", facts.has_ray, "unboundedness");

  if (facts.is_infeasible || (facts.is_feasible && (facts.bound || facts.has_ray))) {
    finding.verdict = Verdict::kProven;
    return finding;
  }
  finding.verdict = facts.is_feasible ? Verdict::kFeasible : Verdict::kUnchecked;
  if (is_open) {
    finding.reason = claim.status == "limit" ? "the solve stopped at a limit"
                                             : "an estimate from samples has no proof";
  } else if (is_integer && (facts.is_feasible || !facts.is_first_stage_feasible)) {
    finding.reason = "with integer columns, it is not proven to be " + claim.status;
  } else {
    finding.reason = facts.lack;
  }
  return finding;
}

}  // namespace

std::string_view to_string(Verdict verdict) {
  constexpr std::array kNames = {"proven", "feasible", "unchecked", "rejected"};
  return kNames.at(static_cast<std::size_t>(verdict));
}

std::string shown(Wide number) { return text::format_number(static_cast<double>(number), 10); }

void require_size(const char* what, std::size_t size, std::size_t expected) {
  if (size == expected) return;
  throw Rejection("there are " + std::to_string(size) + " " + what + ", where the problem needs " +
                  std::to_string(expected));
}

Finding judge(const lp::Model& model, const Claim& claim, const Tolerances& tolerances,
              const std::function<Facts()>& establish) {
  const int sign = sign_of(model);
  try {
    require_consistent(claim, sign);
    const Facts facts = establish();
    compare_numbers(claim, facts, sign, tolerances);
    Finding finding = summarise(claim, facts, !model.integer_columns.empty());
    if (facts.value) finding.objective = static_cast<double>(sign * facts.value->value);
    if (facts.bound) finding.bound = static_cast<double>(sign * facts.bound->least());
    return finding;
  } catch (const Rejection& rejection) {
    return {.verdict = Verdict::kRejected, .reason = rejection.what()};
  }
}

}  // namespace lshaped::verify
