#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "lshaped/base/internal/text/words.h"

namespace lshaped::text {

// Numbers names in the order in which they are added. It does not own their bytes.
class NameTable {
 public:
  static constexpr int kAbsent = -1;

  [[nodiscard]] int size() const { return static_cast<int>(names_.size()); }
  [[nodiscard]] std::span<const std::string_view> names() const { return names_; }
  [[nodiscard]] std::string_view operator[](int index) const { return names_[index]; }

  [[nodiscard]] int find(std::string_view name) const {
    return slots_[probe(name, hash(name))].index;
  }
  [[nodiscard]] bool contains(std::string_view name) const { return find(name) != kAbsent; }
  // The name's number, and whether the name is new.
  std::pair<int, bool> insert(std::string_view name);

 private:
  struct Slot {
    std::uint32_t hash = 0;
    int index = kAbsent;
  };

  // The slot that holds the name, or the empty one where it belongs.
  [[nodiscard]] std::size_t probe(std::string_view name, std::uint32_t code) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = code & mask;; at = (at + 1) & mask) {
      const Slot slot = slots_[at];
      if (slot.index == kAbsent || (slot.hash == code && same(names_[slot.index], name))) return at;
    }
  }
  void grow();

  std::vector<std::string_view> names_;
  std::vector<Slot> slots_ = std::vector<Slot>(64);  // A power of two, and at most half full.
};

}  // namespace lshaped::text
