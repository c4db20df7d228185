#include "cli/output/messages.h"

#include <cstdio>

#include "cli/output/text.h"

namespace lshaped::cli {

void print_message(std::string_view message) {
  std::fputs((printable(message) + '\n').c_str(), stderr);
}

WarningHandler warning_printer(bool quiet) {
  return [quiet](const std::string& warning) {
    if (!quiet) print_message("warning: " + warning);
  };
}

}  // namespace lshaped::cli
