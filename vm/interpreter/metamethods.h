// Calling a metamethod from the middle of an instruction, and finishing the instruction when it returns. The call is
// an ordinary frame with no native recursion, so the metamethod may yield.
#pragma once

#include <initializer_list>

#include "vm/interpreter/dispatch.h"

namespace perigee {

struct Operands {
  Value left;
  Value right;
};

constexpr bool is_equality_test(Opcode opcode) {
  const Opcode test = test_of(opcode);
  return test == Opcode::jump_if_equal || test == Opcode::jump_if_at || test == Opcode::jump_if_tag ||
         test == Opcode::jump_if_string;
}

// Those of an operator or a comparison, in the source's order.
Operands operands_of(Value* base, const Instruction* pc);

// The frame has been saved. `progress` comes back when the instruction is finished.
void call_metamethod(Thread& thread, Value function, std::initializer_list<Value> arguments, int progress = 0);

// The metamethod whose function was at `slot` has returned `result`.
void finish_after_metamethod(State& state, Value* slot, Link link, Value result);

inline void finish_comparison(State& state, Value* base, Instruction* pc, bool holds) {
  resume_at(state, base, holds == jumps_if_true(pc->plain) ? pc->target() : pc + 1);
}

// With `count` operands left.
void continue_concatenation(State& state, Value* base, Instruction* pc, int count);

}  // namespace perigee
