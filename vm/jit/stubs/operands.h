// The operands of the macro assemblers: memory, and the conditions of a jump.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "vm/jit/ir/operations.h"

namespace perigee::jit {

// start + index * (the width of the access) + offset. The offset has 32 bits.
template <typename Register>
struct MemOperandOf {
  [[nodiscard]] MemOperandOf plus(std::int64_t bytes) const { return {start, offset + bytes, width, index}; }

  Register start;
  std::int64_t offset = 0;
  Width width = Width::word;
  std::optional<Register> index = {};
};

template <typename Register>
constexpr MemOperandOf<Register> memory_at(Register start, std::int64_t offset, Width width = Width::word) {
  return {start, offset, width};
}

// The member of the object whose address is in a register.
#define PERIGEE_FIELD(reg, type, member) \
  memory_at(reg, offsetof(type, member), Width{sizeof(std::declval<type>().member)})

// `below` and `above` are unsigned. Flipping the lowest bit gives the opposite one.
enum class Is : std::uint8_t {
  equal,
  unequal,
  less,
  at_least,
  at_most,
  greater,
  below,
  not_below,
  not_above,
  above,
  disjoint,  // no bit is set in both
  overlapping,
};

constexpr Is operator!(Is condition) { return static_cast<Is>(static_cast<int>(condition) ^ 1); }

constexpr bool tests_bits(Is condition) { return condition == Is::disjoint || condition == Is::overlapping; }

}  // namespace perigee::jit
