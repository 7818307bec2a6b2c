// The length that stock Lua gives a list with holes. The manual allows any border, but programs fill such lists with
// arguments and unpack them again, and rely on what they have always got.
//
// Stock Lua's answer follows from how large its array part has become. That follows from the order of the stores, which
// this takes to be: a constructor, any string keys, and then the other keys in ascending order.
#pragma once

#include <cstdint>

#include "vm/object/table.h"

namespace perigee {

// The table has at most this many keys in its hash part.
inline constexpr std::uint32_t most_modelled_entries = 8;

// Takes time in proportion to the table's array.
std::int64_t stock_border(const Table& table, std::uint32_t constructed_size, const Dialect& dialect);

// A stock constructor makes room in the hash part for its keyed entries, so those of `{[2] = x, [3] = y}` stay out of
// the array. Such a table gets a field that stays nil, and whose key tells how much room that is: the *room marker*.
// Other tables pay nothing for it, and every tier keeps it as a part of the shape.
String* room_marker(Space& space, std::size_t keyed_entries);
// 0 for a table without a marker, and Table::largest_array from `largest_marked_room` on.
inline constexpr std::size_t largest_marked_room = 128;
std::size_t marked_room(const Table& table);

}  // namespace perigee
