#pragma once

#include <atomic>

namespace lshaped::cli {

// From now on Ctrl-C or SIGTERM raises the returned flag. Another, a second later, ends the
// process.
const std::atomic<bool>& catch_interrupt();

}  // namespace lshaped::cli
