#include <algorithm>
#include <csignal>
#include <exception>
#include <functional>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "cli/commands/commands.h"
#include "cli/flags/arguments.h"
#include "cli/output/text.h"
#include "cli/process/invocation.h"
#include "lshaped/stochastic/cluster.h"

namespace lshaped::cli {
namespace {

ExitStatus reporting_errors(const std::function<ExitStatus()>& work) {
  try {
    return work();
  } catch (const Error& error) {
    print_message(error.what());
    return ExitStatus::kBadInput;
  } catch (const std::bad_alloc&) {
    print_message("out of memory: the problem is too large for this machine or its memory limit");
    return ExitStatus::kBadInput;
  } catch (const std::exception& error) {
    print_message(std::string("internal error: ") + error.what());
    return ExitStatus::kFailure;
  }
}

// Rank 0 reads the flags first, so that it alone prints the help or a complaint.
ExitStatus run_on_ranks(int argc, const char* const* argv) {
  const std::unique_ptr<stochastic::Cluster> cluster = stochastic::join_mpi();
  std::optional<Arguments> arguments;
  const auto parse = [&] {
    arguments = parse_arguments(argc, argv);
    return ExitStatus::kAnswer;
  };
  ExitStatus status = cluster->rank() == 0 ? reporting_errors(parse) : ExitStatus::kAnswer;
  std::string verdict = arguments ? "go" : "";
  cluster->broadcast(verdict);
  if (verdict.empty()) return status;

  if (cluster->rank() > 0) {
    parse();
    arguments->options.limits.interrupt = &catch_interrupt();
    serve(*cluster, arguments->options);
    return status;
  }
  arguments->options.cluster = cluster.get();
  status = reporting_errors([&] { return arguments->command->run(*arguments); });
  dismiss(*cluster);
  return status;
}

// Otherwise glibc hands freed arrays back to the system, and the next ones fault in again.
void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  mallopt(M_TOP_PAD, 1 << 20);
#endif
}

ExitStatus run(int argc, const char* const* argv) {
  keep_freed_memory();
  // A closed pipe and a file size limit are then failed writes, which are reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return reporting_errors([&] {
    if (std::find(argv, argv + argc, kMpiFlag) != argv + argc) return run_on_ranks(argc, argv);
    const std::optional<Arguments> arguments = parse_arguments(argc, argv);
    if (arguments && arguments->mpi) throw Error("--mpi takes no value");
    return arguments ? arguments->command->run(*arguments) : ExitStatus::kAnswer;
  });
}

}  // namespace
}  // namespace lshaped::cli

int main(int argc, char** argv) { return static_cast<int>(lshaped::cli::run(argc, argv)); }
