#include "tests/fuzz/target.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "lshaped/lp/error.h"

namespace lshaped::fuzz {

constexpr std::string_view kFolder = "/dev/fd/";

void require(bool holds, std::string_view claim) {
  if (holds) return;
  std::fprintf(stderr, "It is not so that %s\n", std::string(claim).c_str());
  std::abort();
}

bool accepts(const std::function<void()>& read) {
  try {
    read();
    return true;
  } catch (const Error& error) {
    const std::string message = error.what();
    const std::size_t colon = message.find(':');
    require(message.starts_with(kFolder) && std::strtol(&message[colon + 1], nullptr, 10) > 0,
            "this starts with a file and a line: " + message);
    return false;
  }
}

MemoryFile::MemoryFile(std::string_view bytes) : descriptor_(memfd_create("input", 0)) {
  require(write(descriptor_, bytes.data(), bytes.size()) == std::ssize(bytes),
          "a file can be made in memory");
}

MemoryFile::~MemoryFile() { close(descriptor_); }

std::string MemoryFile::path() const { return std::string(kFolder) + std::to_string(descriptor_); }

}  // namespace lshaped::fuzz

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  lshaped::fuzz::fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
