// A count hook counts the instructions that stock Lua would dispatch, so that a quota means the same here. Most of ours
// are one of those. The *weight* of the others is 0 or 2.
#pragma once

#include "vm/loader/opcodes.h"
#include "vm/object/function.h"
#include "vm/object/thread.h"

namespace perigee {

inline constexpr int largest_weight = 2;

constexpr bool may_have_other_weight(Opcode opcode) {
  using enum Opcode;
  return opcode == move || opcode == load_constant || opcode == load_nil || opcode == get_upvalue ||
         opcode == share_metatable || opcode == close || opcode == mark_to_close || opcode == jump || opcode == loop ||
         opcode == for_prepare || opcode == iterator_loop || opcode == return_values || opcode == tally;
}

// `pc` is the function's own.
int weight_of(const Function& function, const Instruction* pc);

// What the instruction weighs besides, when it calls a metamethod.
int weight_of_metamethod(const Function& function, const Instruction* pc);

// The thread's instruction is an operator with those operands. If that makes the hook due, it runs before the next one.
inline void count_metamethod(Thread& thread, Value left, Value right) {
  if ((thread.hook.mask & Hook::on_count) == 0 || (left.is_number() && right.is_number())) return;
  thread.hook_countdown -= weight_of_metamethod(*thread.base[-1].as_closure()->function, thread.pc);
}

}  // namespace perigee
