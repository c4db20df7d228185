#include "lshaped/verify/internal/verify.h"

#include "cli/commands/commands.h"
#include "cli/input/problem.h"
#include "cli/output/report.h"
#include "lshaped/verify/internal/files.h"

namespace lshaped::cli {
namespace {

using verify::Finding;
using verify::Verdict;

// Reads the claim, by the problem's names.
Finding check(const Arguments& arguments, const std::string& result_file, verify::Claim& claim) {
  const verify::Tolerances tolerances =
      verify::tolerances_of(arguments.options.kernel, arguments.options.gap);
  std::optional<verify::Certificate> held;
  if (!arguments.certificate_file.empty())
    held = verify::read_certificate(arguments.certificate_file);
  const verify::Certificate* certificate = held ? &*held : nullptr;

  const driver::Problem problem =
      read_without_graph(arguments, driver::find_files(arguments.inputs));
  if (const auto* control = std::get_if<control::Problem>(&problem)) {
    claim = verify::read_claim(result_file, {}, {});
    return verify::check(*control, claim, certificate, tolerances);
  }
  if (const auto* program = std::get_if<stochastic::Program>(&problem)) {
    claim =
        verify::read_claim(result_file, columns_in_stage(*program, 0), rows_in_stage(*program, 0));
    return verify::check(*program, claim, certificate, tolerances);
  }
  const auto& model = std::get<lp::QuadraticModel>(problem);
  claim = verify::read_claim(result_file, model.linear.column_names, model.linear.row_names);
  return verify::check(model, claim, tolerances);
}

}  // namespace

ExitStatus run_verify(const Arguments& arguments) {
  if (arguments.inputs.size() < 2)
    throw Error("verify takes a problem and then its result: verify INPUT... RESULT.json");
  Arguments of_problem = arguments;
  of_problem.inputs.pop_back();
  verify::Claim claim;
  const Finding finding = check(of_problem, arguments.inputs.back(), claim);
  print_report({{"verdict", std::string(to_string(finding.verdict))},
                {"status", claim.status},
                {"objective", finding.objective.value_or(kInfinity)},
                {"bound", finding.bound.value_or(kInfinity)},
                {"checked", finding.checked},
                {"not_checked", finding.not_checked},
                {"reason", finding.reason}},
               arguments.json);
  if (finding.verdict == Verdict::kProven) return ExitStatus::kAnswer;
  return finding.verdict == Verdict::kRejected ? ExitStatus::kFailure : ExitStatus::kLimit;
}

}  // namespace lshaped::cli
