#include <csignal>
#include <exception>
#include <new>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/output/messages.h"

namespace lshaped::cli {
namespace {

ExitStatus run(int argc, const char* const* argv) {
  // A closed pipe and a file size limit are then failed writes, which are reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const std::optional<Arguments> arguments = parse_arguments(argc, argv);
    return arguments ? arguments->command->run(*arguments) : ExitStatus::kAnswer;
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

}  // namespace
}  // namespace lshaped::cli

int main(int argc, char** argv) { return static_cast<int>(lshaped::cli::run(argc, argv)); }
