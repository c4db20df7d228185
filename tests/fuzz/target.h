#pragma once

#include <functional>
#include <string>
#include <string_view>

// What the fuzz targets share. Each is one source file that defines fuzz().
namespace lshaped::fuzz {

// Gives the bytes to a reader, and checks what comes of it. Any exception that leaves is a finding.
void fuzz(std::string_view bytes);

// Aborts unless the claim holds.
void require(bool holds, std::string_view claim);

// Whether `read` returns. If it throws an Error, that must read "file:line: what is wrong".
bool accepts(const std::function<void()>& read);

// A file in memory, which goes away with the object.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes);
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile();

  [[nodiscard]] std::string path() const;

 private:
  int descriptor_;
};

}  // namespace lshaped::fuzz
