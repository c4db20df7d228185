#pragma once

#include <atomic>

namespace lshaped::cli {

// From now on Ctrl-C raises the returned flag. Another one, a second later, ends the process.
const std::atomic<bool>& catch_interrupt();

}  // namespace lshaped::cli
