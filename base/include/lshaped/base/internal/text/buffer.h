#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

namespace lshaped::text {

// Bytes that stay in place when the buffer is moved. More than a few pages come straight from the
// system, in one call or in huge pages, because page faults would take longer than parsing.
class Buffer {
 public:
  // So many bytes past the capacity may be read and written.
  static constexpr std::size_t kPadding = 64;

  explicit Buffer(std::size_t capacity);

  [[nodiscard]] std::string_view view() const { return {data_, size_}; }
  [[nodiscard]] char* end() { return data_ + size_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t room() const { return capacity_ - size_; }

  // Takes in `count` bytes that were written at end().
  void advance(std::size_t count) { size_ += count; }
  void truncate(std::size_t size) { size_ = size; }
  // Moves the bytes to a place with this capacity.
  void reserve(std::size_t capacity);

 private:
  struct Unmap {
    std::size_t length;
    void operator()(void* pages) const;
  };

  std::vector<char> small_;
  std::unique_ptr<void, Unmap> pages_;
  char* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_;
};

}  // namespace lshaped::text
