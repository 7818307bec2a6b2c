// How a struct, union, complex number or vector is passed by value. libffi cannot be told of unions, bit fields or
// packing, so the calling conventions' rules for them are here.
#pragma once

#include <array>
#include <cstdint>

#include "vm/ffi/types/ctype.h"

namespace perigee::ffi {

// What one register holds. A `wide` one is of 16 bytes, like a long double.
enum class Register : std::uint8_t { integer, single, double_, wide };

struct Passing {
  enum class Way : std::uint8_t { unsupported, registers, memory };

  Way way = Way::unsupported;
  std::uint8_t count = 0;  // of registers; none for an empty struct
  std::array<Register, 4> registers = {};
  std::uint32_t stack_alignment = 8;
};

// For a type that has a size.
Passing classify_for_x64(const CType& type);
Passing classify_for_arm64(const CType& type);

}  // namespace perigee::ffi
