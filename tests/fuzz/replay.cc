// Stands in for libFuzzer in the tests: gives a target each file in the folders that are named, and
// the same file cut short at every byte.

#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <span>

#include "tests/fuzz/target.h"

int main(int argc, char** argv) {
  for (const char* folder : std::span(argv + 1, argc - 1)) {
    lshaped::fuzz::require(!std::filesystem::is_empty(folder), "there are inputs");
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      std::cout << entry.path().string() << '\n' << std::flush;
      std::ifstream in(entry.path(), std::ios::binary);
      const std::string bytes(std::istreambuf_iterator<char>(in), {});
      for (std::size_t size = 0; size <= bytes.size(); ++size) {
        lshaped::fuzz::fuzz(std::string_view(bytes).substr(0, size));
      }
    }
  }
}
