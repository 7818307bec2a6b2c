// Machine code for the nodes that only compute, and for comparisons.
#pragma once

#include "vm/jit/x64/assembler.h"

namespace perigee::jit {

// x86's condition codes. Flipping the lowest bit gives the opposite one.
enum class Flags : std::uint8_t {
  below = 2,
  above_equal,
  equal,
  not_equal,
  below_equal,
  above,
  less = 12,
  greater_equal,
  less_equal,
  greater,
};

constexpr Flags opposite(Flags flags) { return static_cast<Flags>(static_cast<std::uint8_t>(flags) ^ 1); }

void emit_calculation(Assembler& code, const Node* node);

// Compares the first two inputs of a node, and returns the flags under which its test holds.
Flags emit_comparison(Assembler& code, const Node* node);

void emit_jump_if(Assembler& code, Flags flags, const Xbyak::Label& label);

}  // namespace perigee::jit
