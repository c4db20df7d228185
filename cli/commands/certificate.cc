#include "cli/commands/answer.h"

#include "cli/output/text.h"
#include "lshaped/verify/internal/certify.h"
#include "lshaped/verify/internal/files.h"

namespace lshaped::cli {
namespace {

std::vector<verify::Vector> by_time(const Eigen::MatrixXd& matrix) {
  std::vector<verify::Vector> times;
  for (const auto& column : matrix.colwise()) times.emplace_back(column.begin(), column.end());
  return times;
}

void deliver(const std::optional<verify::Certificate>& certificate, const std::string& path,
             Invocation& invocation) {
  if (certificate) {
    invocation.deliver(path,
                       [&](std::ostream& out) { verify::write_certificate(*certificate, out); });
  } else if (invocation.run().has_expired()) {
    print_message(path + ": not written, since the run was stopped first");
    invocation.fall_short(ExitStatus::kLimit);
  } else {
    print_message(path + ": not written: no certificate for this result passed its check");
    invocation.fall_short(ExitStatus::kFailure);
  }
}

}  // namespace

void write_certificate(const stochastic::Program& program, const stochastic::Result& result,
                       const Arguments& arguments, Invocation& invocation) {
  if (arguments.certificate_file.empty()) return;
  verify::Claim claim = verify::claim_about(result);
  if (result.solution.size() == program.first_stage_columns().size())
    claim.solution = result.solution;
  stochastic::Options options = arguments.options;
  options.limits = invocation.run().all_left();
  deliver(verify::certify(program, claim, result, options), arguments.certificate_file, invocation);
}

void write_certificate(const control::Problem& problem, const control::Result& result,
                       const Arguments& arguments, Invocation& invocation) {
  if (arguments.certificate_file.empty()) return;
  verify::Claim claim = verify::claim_about(result);
  claim.states = by_time(result.states);
  claim.controls = by_time(result.controls);
  const control::Options options{.gap = arguments.options.gap,
                                 .limits = invocation.run().all_left(),
                                 .kernel = arguments.options.kernel};
  deliver(verify::certify(problem, claim, options), arguments.certificate_file, invocation);
}

}  // namespace lshaped::cli
