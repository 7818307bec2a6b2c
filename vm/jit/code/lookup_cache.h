// Where shapes have the keys that megamorphic sites name. Compiled code looks here with one comparison and no branch
// on the shape, and all sites of a key share what any of them has learned.
//
// Each key has a *row*, which starts one entry after that of the key before. A shape has the same index in every row.
// So an entry that names the shape can only be that of this key, and need not name the key too.
//
// Invariant: only a full collection frees shapes, and that empties the cache.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "vm/jit/settings/tuning.h"
#include "vm/object/shape.h"
#include "vm/object/value.h"

namespace perigee::jit {

class LookupCache {
 public:
  // The shape's address, shifted left past an answer: the offset of the slot in bytes, or `absent`.
  using Entry = std::uint64_t;
  static constexpr int answer_bits = 16;
  static constexpr Entry absent = (Entry{1} << answer_bits) - 1;

  // A shape's index is the product of its address and `factor`, shifted right, and masked.
  static constexpr std::int32_t factor = 0x4f1b'bcdd;
  static constexpr int index_shift = 22;
  static constexpr std::size_t index_mask = 4095;

  // Compiled code reads this for a key that is absent.
  static constexpr Value no_value{};

  // Null if there is no room for another key.
  Entry* row_of(const String* key);

  // Finds the key's slot, or no_slot, and notes that. The shape is not that of a dictionary.
  static int fill(Entry* row, const Shape* shape, const String* key) {
    const auto address = reinterpret_cast<std::uintptr_t>(shape);
    const int slot = shape->find(key);
    row[address * factor >> index_shift & index_mask] =
        address << answer_bits | (slot != no_slot ? slot * sizeof(Value) : absent);
    return slot;
  }

  void clear();

 private:
  std::vector<Entry> entries_;
  std::unordered_map<const String*, Entry*> rows_;
};

}  // namespace perigee::jit
