// How a hash part tells apart the `for` loops that go through it.
#pragma once

#include "vm/object/hash_part.h"

namespace perigee {

// The guess lies in the loop's instruction. An odd number is never LoopId::none.
inline LoopId id_of_loop(const std::uint32_t& guess) {
  return static_cast<LoopId>(reinterpret_cast<std::uintptr_t>(&guess) / sizeof(std::uint64_t) | 1);
}

}  // namespace perigee
