// Instructions about a function's extra arguments. Those stay below its frame, unless it needs them as a table.
#pragma once

#include "vm/interpreter/dispatch.h"
#include "vm/runtime/frames.h"

namespace perigee {

// Does the instruction again, with more room on the stack.
void grow_stack_for_varargs(State& state, Value* base, Instruction* pc);
void pack_varargs_and_resume(State& state, Value* base, Instruction* pc);
void unpack_vararg_table(State& state, Value* base, Instruction* pc);
void get_vararg_generally(State& state, Value* base, Instruction* pc);
// What pack_varargs does, without a safe point.
void make_vararg_table(State& state, Value* base, Instruction* pc);

// Moves a frame that has just been entered above its arguments, if there is room. Returns its base, or null.
PERIGEE_INLINE Value* move_above_arguments(const State& state, Value* base) {
  const Function& function = function_of(base);
  Value* slot = std::max(state.open_end, base + function.parameter_count);
  if (&at(slot + 1, function.frame_size) > state.stack_limit) return nullptr;
  slot->bits = base[-1].bits;
  Link(Link::Kind::varargs, slot + 1 - base).store_in(*slot);
  for (int index = 0; index < function.parameter_count; ++index) {
    slot[index + 1] = Value(base[index]);
    base[index].tag = Tag::nil;
  }
  slot[function.parameter_count + 1].tag = Tag::nil;  // the register of a vararg table, in a dialect that has one
  return slot + 1;
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::enter_varargs)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  Value* moved = move_above_arguments(state, base);
  if (moved == nullptr) [[unlikely]]
    PERIGEE_TAIL return grow_stack_for_varargs(state, base, pc);
  PERIGEE_TAIL return next(state, moved, pc + 1);
}

// False if the stack has no room.
PERIGEE_INLINE bool try_copy_varargs(State& state, Value* base, const Instruction* pc) {
  const std::span<const Value> extras = varargs_of(base);
  Value* destination = &at(base, pc->a);
  const std::size_t count = pc->c == open_list ? extras.size() : pc->c;
  if (destination + count > state.stack_limit) [[unlikely]]
    return false;
  for (std::size_t index = 0; index < count; ++index)
    destination[index] = index < extras.size() ? extras[index] : Value();
  state.open_end = destination + count;
  return true;
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::varargs)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  if (!try_copy_varargs(state, base, pc)) PERIGEE_TAIL return grow_stack_for_varargs(state, base, pc);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

// Makes room for the instruction at `pc`, enter_varargs or varargs. Returns the frame's base.
Value* reserve_for_varargs(State& state, Value* base, Instruction* pc);

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::get_vararg)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const std::span<const Value> extras = varargs_of(base);
  const Value& key = at(base, pc->c);
  if (!key.is_integer() || key.bits - 1 >= extras.size()) PERIGEE_TAIL return get_vararg_generally(state, base, pc);
  at(base, pc->a) = Value(extras[key.bits - 1]);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::pack_varargs)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return pack_varargs_and_resume(state, base, pc);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::unpack_varargs)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return unpack_vararg_table(state, base, pc);
}

}  // namespace perigee
