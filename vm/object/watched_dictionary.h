// A table with too many fields for a shape can be watched all the same. It stays a dictionary, and gets a dictionary
// shape of its own, which holds the Watch.
//
// Invariants
// - Its keys share the slots of the Watch, so a store under one key may make others count as changed.
// - A key that gets an entry changes the table's structure. A store into an entry, even an empty one, changes its slot.
// - The shape has a bit only for the metamethods whose keys the table has had.
#pragma once

#include "vm/object/table.h"

namespace perigee {

inline bool is_watched_dictionary(const Shape& shape) { return shape.is_dictionary && shape.watch != nullptr; }

// Whether Table::watch gives the dictionary a shape, with each entry's position as its slot.
inline bool fits_shape(const HashPart& dictionary) {
  return dictionary.used <= most_slots && std::ranges::none_of(dictionary.entries(), &HashEntry::has_dead_key);
}

// The slot of the Watch that stands for a short string. It does not depend on the hash seed, so that compiled code is
// the same on every run. Names in one table differ mostly at their ends.
inline int shared_watch_slot(const String* key) {
  constexpr std::size_t hashed_suffix = 6;
  const std::string_view name = key->view();
  auto mixed = static_cast<std::uint32_t>(name.size() + static_cast<std::uint8_t>(key->data[0]));
  for (const char each : name.substr(name.size() - std::min(name.size(), hashed_suffix)))
    mixed = mixed * 33 + static_cast<std::uint8_t>(each);
  return static_cast<int>(mixed % most_slots);
}

// For a table that has a Watch: the slot there that a store under the key changes. It is no_slot for a new key.
inline int watch_slot_of(const Table& table, const String* key) {
  if (!table.shape->is_dictionary) return table.shape->find(key);
  return table.dictionary->find_short_string(key) != nullptr ? shared_watch_slot(key) : no_slot;
}

}  // namespace perigee
