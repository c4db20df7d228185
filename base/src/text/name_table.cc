#include "lshaped/base/internal/text/name_table.h"

namespace lshaped::text {

std::pair<int, bool> NameTable::insert(std::string_view name) {
  const std::uint32_t code = hash(name);
  Slot& slot = slots_[probe(name, code)];
  if (slot.index != kAbsent) return {slot.index, false};
  slot = {code, size()};
  names_.push_back(name);
  if (2 * names_.size() > slots_.size()) grow();
  return {size() - 1, true};
}

void NameTable::grow() {
  const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(4 * slots_.size()));
  for (const Slot slot : old) {
    if (slot.index != kAbsent) slots_[probe(names_[slot.index], slot.hash)] = slot;
  }
  names_.reserve(slots_.size() / 2 + 1);
}

}  // namespace lshaped::text
