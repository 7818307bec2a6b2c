// For code that allocates an object by itself.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <new>

#include "vm/memory/size_classes.h"

namespace perigee::jit {

// The first word of a new object of that type.
template <typename T, typename... Arguments>
std::int64_t header_of(Arguments... arguments) {
  alignas(T) std::array<std::byte, largest_cell_size> cell{};
  std::int64_t word = 0;
  std::memcpy(&word, static_cast<void*>(new (cell.data()) T(arguments...)), sizeof word);
  return word;
}
}  // namespace perigee::jit
