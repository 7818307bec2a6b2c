// Unconditional jumps and the three kinds of loop.
//
// An integer `for` keeps its index, its limit and its step, and never computes a value past the limit. Its handlers
// check the tag of the one register whose payload they change, so that neither the debug library nor a damaged chunk
// can make them forge a reference.
#pragma once

#include "vm/interpreter/dispatch.h"

namespace perigee {

void prepare_loop_generally(State& state, Value* base, Instruction* pc);
void step_loop_generally(State& state, Value* base, Instruction* pc);
void call_iterator(State& state, Value* base, Instruction* pc);
// Puts the iterator and its two arguments where its results go, and returns their end.
inline Value* copy_iterator(Value* base, const Instruction* pc) {
  Value* slot = &at(base, pc->a);
  std::copy_n(&at(base, pc->b), 2, slot);
  slot[2] = at(base, pc->iteration.control);
  return slot + 3;
}
// For a builtin iterator over a table. False unless it is that of `pairs` or `ipairs`, and need not be called.
bool try_step_through_table(Value* base, Instruction* pc) noexcept;
void step_through_table(State& state, Value* base, Instruction* pc);
void loop_is_hot(State& state, Value* base, Instruction* pc);

PERIGEE_INLINE void jump_back(State& state, Value* base, Instruction* pc) {
  if (--pc->branch.iterations_until_hot < 0) [[unlikely]]
    PERIGEE_TAIL return loop_is_hot(state, base, pc);
  PERIGEE_TAIL return dispatch(state, base, pc->target());
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::jump)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return dispatch(state, base, pc->target());
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::loop)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return jump_back(state, base, pc);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::for_prepare)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  Value* loop = &at(base, pc->a);
  if (!loop[0].is_integer() || !loop[1].is_integer() || !loop[2].is_integer() || loop[2].as_integer() == 0) [[unlikely]]
    PERIGEE_TAIL return prepare_loop_generally(state, base, pc);
  const std::int64_t first = loop[0].as_integer();
  if (loop[2].as_integer() > 0 ? first > loop[1].as_integer() : first < loop[1].as_integer()) {
    PERIGEE_TAIL return dispatch(state, base, pc->target());
  }
  if (prepares_in_place(*pc)) {
    std::swap(loop[0].bits, loop[2].bits);
  } else {
    loop[3] = Value::integer(first);
  }
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(is_for_loop(opcode))
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  constexpr ForRegisters own = for_registers(opcode);
  Value* loop = &at(base, pc->a);
  const std::int64_t step = steps_by_one(opcode) ? 1 : loop[own.step].as_integer();
  std::int64_t index = 0;
  if (!loop[own.index].is_integer() || __builtin_add_overflow(loop[own.index].as_integer(), step, &index)) [[unlikely]]
    PERIGEE_TAIL return step_loop_generally(state, base, pc);
  if (step > 0 ? index > loop[own.limit].as_integer() : index < loop[own.limit].as_integer()) [[unlikely]]
    PERIGEE_TAIL return next(state, base, pc + 1);
  loop[own.index].bits = static_cast<std::uint64_t>(index);
  if constexpr (own.variable != own.index) loop[own.variable] = Value::integer(index);
  PERIGEE_TAIL return jump_back(state, base, pc);
}

// The fast path is for `pairs` and `ipairs` while they are in a table's array.
template <Opcode opcode, Handler next>
  requires(opcode == Opcode::iterator_call)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value* loop = &at(base, pc->b);
  if (!loop[0].is_native_function() || !loop[1].is_table() || pc->c > 2) [[unlikely]]
    PERIGEE_TAIL return call_iterator(state, base, pc);
  const Intrinsic intrinsic = loop[0].as_native_function()->intrinsic;
  if (intrinsic != Intrinsic::ipairs_step && intrinsic != Intrinsic::next) [[unlikely]]
    PERIGEE_TAIL return call_iterator(state, base, pc);

  const Table& table = *loop[1].as_table();
  const Value& control = at(base, pc->iteration.control);
  const std::uint64_t index = control.bits;
  // To `next`, 0 is a key like any other, and does not come before 1.
  if (!control.is_integer() || index >= table.array_capacity || !table.has_item(index) ||
      (index == 0 && intrinsic == Intrinsic::next)) {
    PERIGEE_TAIL return step_through_table(state, base, pc);
  }
  Value* variables = &at(base, pc->a);
  variables[1] = table.item(index);
  variables[0] = Value(index + 1, Tag::integer);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::iterator_loop)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value control = at(base, pc->a);
  if (control.is_nil()) [[unlikely]]
    PERIGEE_TAIL return next(state, base, pc + 1);
  at(base, pc->branch.other) = control;
  PERIGEE_TAIL return jump_back(state, base, pc);
}

}  // namespace perigee
