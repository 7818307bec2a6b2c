// Visiting a table's entries in turn.
#include <algorithm>

#include <bit>
#include <climits>

#include "vm/object/loop_id.h"
#include "vm/object/safe_integers.h"
#include "vm/object/table.h"

namespace perigee {
namespace {

// Whether the key's entry is the one before `index`. That spares a traversal the search for its place.
bool has_key_before(const HashPart* part, std::uint32_t index, Value key) {
  return part != nullptr && index - 1 < part->used && part->entries()[index - 1].key().is_identical(key);
}

}  // namespace

std::optional<std::size_t> Table::position_after(Value key) const {
  if (key.is_nil()) return 0;
  const auto position_in = [key](const HashPart* part, std::size_t start) -> std::optional<std::size_t> {
    if (part == nullptr) return std::nullopt;
    const HashEntry* entry = is_past_safe_integers(key) ? part->find_even_if_dead(key) : nullptr;
    if (entry == nullptr) entry = part->find_even_if_dead(normalized(key));
    if (entry == nullptr) return std::nullopt;
    return start + (entry - part->entries().data()) + 1;
  };
  if (key.is_short_string()) {
    if (shape->is_dictionary) return position_in(dictionary, array_capacity);
    const int slot = shape->find(key.as_string());
    if (slot == no_slot) return std::nullopt;
    return std::size_t{array_capacity} + slot + 1;
  }
  const Value plain = normalized(key);
  if (plain.is_integer() && is_in_array(plain.as_integer())) return plain.as_integer();
  return position_in(hash, array_capacity + field_count());
}

[[gnu::flatten]] bool Table::search_next_after(Value key, std::uint32_t& guess, KeyValue& entry,
                                               Traversal traversal) const {
  std::optional<std::size_t> position;
  if (key.is_collectable() && (!key.is_short_string() || shape->is_dictionary)) {
    const HashPart* part = key.is_short_string() ? dictionary : hash;
    const std::size_t start = array_capacity + (key.is_short_string() ? 0 : field_count());
    const bool is_loop = traversal == Traversal::by_loop && part != nullptr;
    const std::uint32_t index = is_loop ? part->loop.next : guess - static_cast<std::uint32_t>(start);
    if (has_key_before(part, index, key)) position = start + index;
  }
  if (!position) position = position_after(key);
  if (!position) return false;
  if (!next(*position, entry, traversal == Traversal::by_loop ? id_of_loop(guess) : LoopId::none)) entry = {};
  guess = static_cast<std::uint32_t>(*position);
  return true;
}

// The first index from `index` on that has an item, or else the capacity.
std::size_t Table::next_item(std::size_t index) const {
  const std::uint64_t* tag_words = array + array_capacity;
  for (; index < array_capacity; index = (index | 7) + 1) {
    const std::uint64_t later_tags = tag_words[index / 8] >> (index % 8 * CHAR_BIT);
    if (later_tags != 0) return index + std::countr_zero(later_tags) / CHAR_BIT;
  }
  return array_capacity;
}

bool Table::next(std::size_t& position, KeyValue& entry, LoopId loop) const {
  if (position < array_capacity && (position = next_item(position)) < array_capacity) {
    entry.value = item(position);
    entry.key = Value::integer(static_cast<std::int64_t>(++position));
    return true;
  }
  const auto next_in = [&](HashPart* part, std::size_t start) {
    const auto index = static_cast<std::uint32_t>(position - start);
    const HashEntry* found = loop != LoopId::none ? part->next_in_loop(index, loop) : part->next(index);
    position = start + (found != nullptr ? found - part->entries().data() + 1 : part->used);
    if (found != nullptr) entry = {found->shown_key(), found->value()};
    return found != nullptr;
  };
  if (shape->is_dictionary) {
    if (position - array_capacity <= dictionary->used && next_in(dictionary, array_capacity)) return true;
  } else {
    while (position - array_capacity < shape->slot_count) {
      const auto slot = static_cast<int>(position++ - array_capacity);
      if (slots[slot].is_nil()) continue;
      entry = {Value(reinterpret_cast<std::uintptr_t>(shape->key_at(slot)), Tag::short_string), slots[slot]};
      return true;
    }
  }
  return hash != nullptr && next_in(hash, array_capacity + field_count());
}

const String* Table::name_of(const Object* value) const {
  const auto is_it = [value](Value candidate) { return candidate.as_object() == value && candidate.is_collectable(); };
  if (shape->is_dictionary) {
    const auto found = std::ranges::find_if(dictionary->entries(), is_it, &HashEntry::value);
    return found != dictionary->entries().end() ? found->key().as_string() : nullptr;
  }
  const auto slot = static_cast<int>(std::find_if(slots, slots + shape->slot_count, is_it) - slots);
  return slot < shape->slot_count ? shape->key_at(slot) : nullptr;
}

}  // namespace perigee
