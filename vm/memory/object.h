// The header that every collected object starts with.
#pragma once

#include <cstdint>

namespace perigee {

enum class ObjectKind : std::uint8_t;  // the heap does not know the kinds; vm/object/value.h lists them

// What a store of a reference into an object must do. The collector arms an object when it has traced it.
enum class Barrier : std::uint8_t {
  none,
  retrace_owner,  // queue the object to be traced again; later stores are then free
  mark_target,    // for objects too large to trace again: mark whatever is stored
};

struct Object {
  explicit Object(ObjectKind object_kind) : kind(object_kind) {}

  ObjectKind kind;
  Barrier barrier = Barrier::none;
  std::uint8_t color : 2 = 0;  // it is marked if this has the bit of the heap's current color; a pinned one has both
  bool is_large : 1 = false;   // it has a block of its own, and not a cell in a page
  bool has_finalizer : 1 = false;
  std::uint8_t own_bits : 4 = 0;  // for its kind to use
};

static_assert(sizeof(Object) == 3);

}  // namespace perigee
