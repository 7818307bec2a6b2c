// Places in memory, and which of them a store may affect.
#pragma once

#include <cstddef>
#include <cstdint>

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

// A bit for each alias class. A store can change only what loads of its own class have read.
using Aliases = std::uint64_t;

namespace alias {
inline constexpr Aliases constant = 0;  // at least until other code runs
inline constexpr Aliases shape = 1 << 0;
inline constexpr Aliases metatable = 1 << 1;
inline constexpr Aliases slots = 1 << 2;  // where a table's slots are, and how many fit
inline constexpr Aliases array = 1 << 3;  // where its array and hash part are, and the array's capacity
inline constexpr Aliases item_tag = 1 << 4;
inline constexpr Aliases item_payload = 1 << 5;
inline constexpr Aliases upvalue_tag = 1 << 6;
inline constexpr Aliases upvalue_payload = 1 << 7;
inline constexpr Aliases upvalue_location = 1 << 8;
inline constexpr Aliases hash = 1 << 9;  // which entries hash parts and dictionaries have
inline constexpr Aliases entry_tag = 1 << 10;
inline constexpr Aliases entry_payload = 1 << 11;
inline constexpr Aliases untracked = 1 << 12;  // each load and store is made, and nothing is learned from it
// The other bits are for fields, a pair for the tags and the payloads under each key.
inline constexpr int first_field_bit = 14;
inline constexpr Aliases fields = ~Aliases{0} << first_field_bit;
constexpr Aliases payloads_of(Aliases field_tags) { return field_tags << 1; }

inline constexpr Aliases entries = hash | entry_tag | entry_payload;
inline constexpr Aliases list = array | item_tag | item_payload | entries;
inline constexpr Aliases upvalues = upvalue_tag | upvalue_payload | upvalue_location;
}  // namespace alias

// start + index * scale + offset, and what lies there.
struct Address {
  // The element of an array that starts here. `size` is 1, 2, 4 or 8.
  [[nodiscard]] Address indexed(Node* by, std::size_t size) const {
    return {start, offset, by, static_cast<std::uint8_t>(size), width, aliases, label};
  }
  [[nodiscard]] Address plus(std::int64_t bytes) const {
    return {start, offset + bytes, index, scale, width, aliases, label};
  }
  [[nodiscard]] Address in_class(Aliases other) const { return {start, offset, index, scale, width, other, label}; }
  [[nodiscard]] Address untracked() const { return in_class(alias::untracked); }

  Node* start;
  std::int64_t offset = 0;
  Node* index = nullptr;
  std::uint8_t scale = 1;
  Width width = Width::word;
  Aliases aliases = alias::untracked;
  const char* label = nullptr;
};

// A member of one of the VM's structures: see layout.h.
struct Member {
  [[nodiscard]] Address of(Node* object) const {
    return {object, static_cast<std::int64_t>(offset), nullptr, 1, width, aliases, label};
  }

  const char* label;
  std::size_t offset;
  Width width;
  Aliases aliases;
};

// Where the two halves of a Lua value are.
struct ValueAddress {
  // For a Value that starts at `start`.
  static ValueAddress at(Address start, Aliases tags = alias::untracked, Aliases payloads = alias::untracked) {
    ValueAddress value{start.plus(offsetof(Value, tag)).in_class(tags), start.in_class(payloads)};
    value.tag.label = "tag";
    value.payload.label = "payload";
    return value;
  }

  Address tag;
  Address payload;
};

}  // namespace perigee::jit
