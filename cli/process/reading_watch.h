#pragma once

#include <thread>

#include "cli/process/invocation.h"

namespace lshaped::cli {

// Keeps the limits while the problem is read. A reader cannot ask for itself: it may be waiting on
// a pipe, or be inside one call that unpacks a whole file. Nothing is lost by ending the process
// then, so that is what another thread does, after it has published the status `limit`.
class ReadingWatch {
 public:
  // Watches for as long as it lives. The report has the keys of `unknown`, between its status and
  // its seconds.
  ReadingWatch(const Arguments& arguments, Invocation& invocation, Report unknown);

 private:
  std::jthread watcher_;
};

}  // namespace lshaped::cli
