#include "compiler/syntax/symbol_table.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace perigee::front_end {

SymbolTable::SymbolTable(Arena& text_arena, Memory& memory, std::size_t source_size)
    : text_arena_(text_arena),
      entries_(memory),
      slots_(memory, std::bit_ceil(std::clamp<std::size_t>(source_size / 16, 32, 1024))),
      mask_(slots_.size() - 1) {
  choose_hash_seed();
}

Symbol* SymbolTable::insert(Slot& slot, std::string_view text, std::uint64_t head, std::uint32_t hash) {
  auto* entry = entries_.make<Entry>(Symbol{.text = text_arena_.copy(text), .id = size_++}, head);
  slot = {entry, hash};
  if (size_ > mask_ / 2) grow();
  return &entry->symbol;
}

void SymbolTable::grow() {
  const Buffer<Slot> old_slots = std::exchange(slots_, Buffer<Slot>(memory(), slots_.size() * 2));
  mask_ = slots_.size() - 1;
  for (const Slot& slot : old_slots) {
    if (slot.entry == nullptr) continue;
    std::size_t index = slot.hash & mask_;
    while (slots_[index].entry != nullptr) index = (index + 1) & mask_;
    slots_[index] = slot;
  }
}

}  // namespace perigee::front_end
