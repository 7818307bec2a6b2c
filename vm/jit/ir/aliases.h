// Alias classes. Each node that reads or writes memory declares the classes that it touches, in Node::aliases. A write
// can change only what reads of the same class have seen.
#pragma once

#include <cstdint>

namespace perigee::jit {

// A bit for each class.
using Aliases = std::uint64_t;

namespace alias {
inline constexpr Aliases constant = 0;  // only a call can change it
inline constexpr Aliases shape = 1 << 0;
inline constexpr Aliases metatable = 1 << 1;
inline constexpr Aliases slots = 1 << 2;  // where a table's slots are, and how many fit
inline constexpr Aliases array = 1 << 3;  // where its array and hash part are, and the array's capacity
inline constexpr Aliases item_tag = 1 << 4;
inline constexpr Aliases item_payload = 1 << 5;
// These two include the stack slots that open upvalues point to.
inline constexpr Aliases upvalue_tag = 1 << 6;
inline constexpr Aliases upvalue_payload = 1 << 7;
inline constexpr Aliases upvalue_location = 1 << 8;
inline constexpr Aliases hash = 1 << 9;  // which entries hash parts and dictionaries have
inline constexpr Aliases entry_tag = 1 << 10;
inline constexpr Aliases entry_payload = 1 << 11;
// An access with this bit is always made, and nothing is learned from it. A write still changes its other classes.
inline constexpr Aliases untracked = 1 << 12;
// All that the FFI reads and writes, whatever its type: a cast or a union may give any byte a second one.
inline constexpr Aliases c_memory = 1 << 13;
// The other bits are for fields: a pair for the tags and the payloads under each key.
inline constexpr int first_field_bit = 14;
inline constexpr Aliases fields = ~Aliases{0} << first_field_bit;
// Keys are numbered from 0. When the bits run out, keys share them.
constexpr Aliases tags_of_key(std::int64_t number) {
  return Aliases{1} << (first_field_bit + number * 2 % (64 - first_field_bit));
}
constexpr Aliases payloads_of(Aliases field_tags) { return field_tags << 1; }

inline constexpr Aliases entries = hash | entry_tag | entry_payload;
inline constexpr Aliases list = array | item_tag | item_payload | entries;
inline constexpr Aliases upvalue_values = upvalue_tag | upvalue_payload;
inline constexpr Aliases upvalues = upvalue_values | upvalue_location;
}  // namespace alias

constexpr bool is_tracked(Aliases aliases) { return (aliases & alias::untracked) == 0; }

}  // namespace perigee::jit
