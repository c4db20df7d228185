#include "cli/process/invocation.h"

#include <algorithm>
#include <cmath>

#include "cli/output/text.h"
#include "lshaped/base/internal/text/file.h"

namespace lshaped::cli {

Invocation::Invocation(const Arguments& arguments)
    : arguments_(arguments),
      warn_(warning_printer(arguments.quiet)),
      run_({arguments.options.limits.time_limit, arguments.options.limits.iteration_limit,
            &catch_interrupt()},
           warn_) {
  const std::string& solution = arguments.solution_file;
  if (!solution.empty() && text::extension_of(solution) != ".json" &&
      text::extension_of(solution) != ".csv")
    throw Error(solution + ": --solution takes a name that ends in .json or .csv");
  if (!arguments.plot_file.empty() && text::extension_of(arguments.plot_file) != ".svg")
    throw Error(arguments.plot_file + ": --plot takes a name that ends in .svg");
  for (const std::string& path :
       {solution, arguments.plot_file, arguments.trace_file, arguments.write_basis_file,
        arguments.recourse_file, arguments.certificate_file, arguments.write_paths_file}) {
    if (!path.empty()) text::require_writable(path);
  }
}

double Invocation::seconds() const { return std::round(stopwatch_.seconds() * 1e6) / 1e6; }

void Invocation::deliver(const std::string& path, const text::Writer& write) {
  if (!path.empty()) attempt([&] { text::write_file(path, write); });
}

ExitStatus Invocation::publish(Status status, const Report& report, const text::Writer& write_csv) {
  attempt([&] { print_report(report, arguments_.json); });
  deliver(arguments_.solution_file, [&](std::ostream& out) {
    text::extension_of(arguments_.solution_file) == ".csv" ? write_csv(out)
                                                           : write_json(report, out);
  });
  if (undelivered_) std::rethrow_exception(undelivered_);
  return status == Status::kLimit ? std::max(ExitStatus::kLimit, shortfall_) : shortfall_;
}

ExitStatus Invocation::report_failure(std::int64_t iterations) const {
  print_message(arguments_.inputs.front() + ": numerical failure: no answer passed its check " +
                "after " + counted(iterations, "iteration") +
                "; rescale the model, or try other tolerances or another --method");
  return ExitStatus::kFailure;
}

void Invocation::attempt(const std::function<void()>& write) {
  try {
    write();
  } catch (const Error&) {
    undelivered_ = std::current_exception();
  }
}

}  // namespace lshaped::cli
