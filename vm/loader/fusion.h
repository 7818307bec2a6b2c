// Instructions that often follow each other have an opcode for running them together, with one dispatch.
//
// Fusing changes only the `opcode` of the first. The others stay in place, so a jump may land on them, a slow path may
// go on with them, and hooks may run them one at a time.
#pragma once

#include <array>
#include <span>

#include "vm/loader/opcodes.h"

namespace perigee {

struct Fusion {
  Opcode first;
  Opcode second;
};

// The most frequent pairs in a mix of object-oriented, numeric and text-processing programs.
inline constexpr auto fusions = [] {
  using enum Opcode;
  return std::to_array<Fusion>({
      {move, move},
      {move, call},
      {iterator_call, iterator_loop},
  });
}();

static_assert(plain_opcode_count + fusions.size() <= 256);

// Sets every instruction's `opcode` from the plain ones.
void fuse(std::span<Instruction> instructions);

}  // namespace perigee
