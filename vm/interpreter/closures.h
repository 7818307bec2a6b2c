// Instructions about a function's variables: making closures over them, closing them, and the extra arguments.
#pragma once

#include "vm/interpreter/dispatch.h"
#include "vm/runtime/frames.h"

namespace perigee {

void make_closure(State& state, Value* base, Instruction* pc);
void close_generally(State& state, Value* base, Instruction* pc);
void mark_to_close_generally(State& state, Value* base, Instruction* pc);
// Does the instruction again, with more room on the stack.
void grow_stack_for_varargs(State& state, Value* base, Instruction* pc);

// A closure of a child of the function that `parent` runs at `base`. Allocates.
Closure* new_closure(State& state, Function& function, Closure& parent, Value* base);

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
  return slot + 1;
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::closure)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return make_closure(state, base, pc);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::close)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value* level = &at(base, pc->a);
  if (state.thread->has_upvalues_from(level) || state.thread->has_variables_to_close_from(level)) {
    PERIGEE_TAIL return close_generally(state, base, pc);
  }
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::mark_to_close)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  if (at(base, pc->a).is_truthy()) [[unlikely]]
    PERIGEE_TAIL return mark_to_close_generally(state, base, pc);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::enter_varargs)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  Value* moved = move_above_arguments(state, base);
  if (moved == nullptr) [[unlikely]]
    PERIGEE_TAIL return grow_stack_for_varargs(state, base, pc);
  PERIGEE_TAIL return next(state, moved, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::varargs)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const std::span<const Value> extras = varargs_of(base);
  Value* destination = &at(base, pc->a);
  const std::size_t count = pc->c == open_list ? extras.size() : pc->c;
  if (destination + count > state.stack_limit) [[unlikely]]
    PERIGEE_TAIL return grow_stack_for_varargs(state, base, pc);
  for (std::size_t index = 0; index < count; ++index)
    destination[index] = index < extras.size() ? extras[index] : Value();
  state.open_end = destination + count;
  PERIGEE_TAIL return next(state, base, pc + 1);
}

// Makes room for the instruction at `pc`, enter_varargs or varargs. Returns the frame's base.
Value* reserve_for_varargs(State& state, Value* base, Instruction* pc);

}  // namespace perigee
