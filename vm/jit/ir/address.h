// Addresses in memory, each with the alias class of what lies there.
#pragma once

#include <cstddef>
#include <cstdint>

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

// start + index * scale + offset, and what lies there.
struct Address {
  // The address of a load or a store, or the one that an Op::address computes.
  static Address of(const Node& access) {
    Node* by = access.has_index() ? access.inputs[1] : nullptr;
    return {access.inputs[0], access.offset(), by, access.scale, access.width, access.aliases, access.label};
  }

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

// A member of one of the VM's structures: see members.h.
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

// Of a slot of the Lua stack.
inline ValueAddress slot_address(const Graph& graph, int slot) {
  return ValueAddress::at({graph.base, (slot - root_base) * std::int64_t{sizeof(Value)}});
}

}  // namespace perigee::jit
