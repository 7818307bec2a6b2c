// Calls and returns. vm/object/link.h describes the frames.
//
// A function is entered with its Link stored, its base in `base`, and State::open_end after its last argument.
#pragma once

#include "vm/interpreter/dispatch.h"

namespace perigee {

// The general way into any value, from a caller that the thread describes. The arguments end at `end`, which is not
// above the top.
void enter_function(Thread& thread, Value* slot, Value* end, Link link);

// The general way out of the frame at `base`, with the values from `first` up to State::open_end. As a handler, it
// has `first` in the place of a pc.
void return_list(State& state, Value* base, Instruction* first);
// The same for one value, and quicker if a C++ caller or an open list is waiting for it.
void return_list_of_one(State& state, Value* base, Instruction* first);
PERIGEE_INLINE Instruction* as_list(Value* first) { return reinterpret_cast<Instruction*>(first); }

// Do what the instruction says, whatever the callee is and whatever hooks there are. State::open_end is set.
void call_generally(State& state, Value* base, Instruction* pc);
void tail_call_generally(State& state, Value* base, Instruction* pc);

// The entries of `pcall` and `xpcall`.
void enter_pcall(State& state, Value* base, Instruction* pc);
void enter_xpcall(State& state, Value* base, Instruction* pc);

// The record that one of those would have made with its frame at `base`. There is room for it.
void record_protected_call(Thread& thread, Value* base, bool has_handler);

void function_is_hot(State& state, Value* base, Instruction* pc);

// The Link that a call instruction stores.
PERIGEE_INLINE Link link_of(const Instruction* pc) {
  return Link(pc->c <= 1 ? Link::Kind::one_result : Link::Kind::results, pc);
}

PERIGEE_INLINE bool has_room_for(const State& state, Value* base, const Function& function) {
  return &at(base, function.frame_size) <= state.stack_limit;
}

PERIGEE_INLINE void add_missing_arguments(Value* base, Value* end, const Function& function) {
  for (; end < base + function.parameter_count; ++end) [[unlikely]]
    end->tag = Tag::nil;
}

// `pc` is the function's `start`.
PERIGEE_INLINE void start_function(State& state, Value* base, Instruction* pc) {
  if (--function_of(base).calls_until_hot < 0) [[unlikely]]
    PERIGEE_TAIL return function_is_hot(state, base, pc);
  PERIGEE_TAIL return dispatch(state, base, pc);
}

// Calls R[a]. State::open_end is set.
template <bool is_iterator = false>
PERIGEE_INLINE void call_register(State& state, Value* base, Instruction* pc) {
  Value* slot = &at(base, pc->a);
  const auto link = static_cast<Tag>(is_iterator ? link_of(pc).word() : pc->bits);
  if (slot->is_closure()) [[likely]] {
    Function& function = *slot->as_closure()->function;
    if (!has_room_for(state, slot + 1, function)) [[unlikely]]
      PERIGEE_TAIL return call_generally(state, base, pc);
    add_missing_arguments(slot + 1, state.open_end, function);
    slot->tag = link;
    if (--function.calls_until_hot < 0) [[unlikely]]
      PERIGEE_TAIL return function_is_hot(state, slot + 1, pc);
    PERIGEE_TAIL return dispatch(state, slot + 1, function.start);
  }
  if (!slot->is_native_function()) [[unlikely]]
    PERIGEE_TAIL return call_generally(state, base, pc);
  slot->tag = link;
  PERIGEE_JUMP(slot->as_native_function()->entry, state, slot + 1, pc);
}

// Goes on in a caller that wanted at most one result, which is in the function's slot. `pc` is its call.
PERIGEE_INLINE void return_to_call(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return dispatch(state, &at(base - 1, -pc->a), pc + 1);
}

// The same for a builtin or a list. All that went through enter_compiled would share its one jump, which is hard to
// predict.
PERIGEE_INLINE void return_to_any_call(State& state, Value* base, Instruction* pc) {
  if (pc[1].opcode == Opcode::enter_compiled && !state.interrupt_flags.any())
    PERIGEE_JUMP(pc[1].handler, state, &at(base - 1, -pc->a), pc + 1);
  PERIGEE_TAIL return return_to_call(state, base, pc);
}

// Returns the one value that `first` points to.
template <Handler go_on = return_to_any_call>
PERIGEE_INLINE void return_single(State& state, Value* base, Instruction* first) {
  auto* value = reinterpret_cast<Value*>(first);
  const Link link = Link::in(base[-1]);
  if (!link.wants_one_result()) [[unlikely]]
    PERIGEE_TAIL return return_list_of_one(state, base, first);
  base[-1] = Value(*value);
  PERIGEE_TAIL return go_on(state, base, link.pc());
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::call || opcode == Opcode::call_open)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  if (opcode == Opcode::call) state.open_end = &at(base, pc->b);
  PERIGEE_TAIL return call_register<>(state, base, pc);
}

// A native callee is called in the ordinary way, and the next instruction returns its results.
template <Opcode opcode, Handler next>
  requires(opcode == Opcode::tail_call)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value* slot = &at(base, pc->a);
  const Value* end = state.open_end = list_end(state, base, pc->b);
  if (slot->is_native_function()) PERIGEE_TAIL return call_register<>(state, base, pc);
  if (!slot->is_closure() || !has_room_for(state, base, *slot->as_closure()->function)) [[unlikely]]
    PERIGEE_TAIL return tail_call_generally(state, base, pc);
  if (Link::in(base[-1]).kind() == Link::Kind::varargs) [[unlikely]] {
    Value* const moved_function = base - 1;
    base = result_slot(base) + 1;
    moved_function->tag = Tag::nil;
  }
  const Link link = Link::in(base[-1]);
  base[-1].bits = slot->bits;
  link.as_tail_call().store_in(base[-1]);
  Value* moved = base;
  while (++slot < end) *moved++ = Value(*slot);
  state.open_end = moved;
  add_missing_arguments(base, moved, function_of(base));
  PERIGEE_TAIL return start_function(state, base, function_of(base).start);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::return_none)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* /*pc*/) {
  const Link link = Link::in(base[-1]);
  if (!link.wants_one_result()) [[unlikely]] {
    state.open_end = base;
    PERIGEE_TAIL return return_list(state, base, as_list(base));
  }
  base[-1].tag = Tag::nil;
  PERIGEE_TAIL return return_to_call(state, base, link.pc());
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::return_one)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return return_single<return_to_call>(state, base, as_list(&at(base, pc->a)));
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::return_values)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  state.open_end = list_end(state, base, pc->b);
  PERIGEE_TAIL return return_list(state, base, as_list(&at(base, pc->a)));
}

}  // namespace perigee
