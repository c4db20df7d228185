#include "cli/run.h"

#include <algorithm>
#include <cmath>

#include "cli/input/paths.h"
#include "cli/interrupt.h"
#include "cli/output/messages.h"
#include "cli/text.h"

namespace lshaped::cli {

Run::Run(const Arguments& arguments)
    : arguments_(arguments),
      warn_(warning_printer(arguments.quiet)),
      interrupted_(catch_interrupt()) {
  const std::string& solution = arguments.solution_file;
  if (!solution.empty() && extension_of(solution) != ".json" && extension_of(solution) != ".csv")
    throw Error(solution + ": --solution takes a name that ends in .json or .csv");
  if (!arguments.plot_file.empty() && extension_of(arguments.plot_file) != ".svg")
    throw Error(arguments.plot_file + ": --plot takes a name that ends in .svg");
  for (const std::string& path :
       {solution, arguments.plot_file, arguments.trace_file, arguments.write_basis_file,
        arguments.recourse_file, arguments.certificate_file}) {
    if (!path.empty()) text::require_writable(path);
  }
}

double Run::seconds() const { return std::round(stopwatch_.seconds() * 1e6) / 1e6; }

Limits Run::remaining_limits() const {
  Limits limits = arguments_.options.limits;
  limits.time_limit = std::max(0.0, limits.time_limit - stopwatch_.seconds());
  limits.interrupt = &interrupted_;
  return limits;
}

void Run::deliver(const std::string& path, const text::Writer& write) {
  if (!path.empty()) attempt([&] { text::write_file(path, write); });
}

ExitStatus Run::publish(Status status, const Report& report, const text::Writer& write_csv) {
  attempt([&] { print_report(report, arguments_.json); });
  deliver(arguments_.solution_file, [&](std::ostream& out) {
    extension_of(arguments_.solution_file) == ".csv" ? write_csv(out) : write_json(report, out);
  });
  if (undelivered_) std::rethrow_exception(undelivered_);
  return status == Status::kLimit ? std::max(ExitStatus::kLimit, shortfall_) : shortfall_;
}

ExitStatus Run::report_failure(std::int64_t iterations) const {
  print_message(arguments_.inputs.front() + ": numerical failure: no answer passed its check " +
                "after " + counted(iterations, "iteration") +
                "; rescale the model, or try other tolerances or another --method");
  return ExitStatus::kFailure;
}

void Run::attempt(const std::function<void()>& write) {
  try {
    write();
  } catch (const Error&) {
    undelivered_ = std::current_exception();
  }
}

}  // namespace lshaped::cli
