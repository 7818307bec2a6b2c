// Instructions that copy values among registers, constants and upvalues.
//
// Every instruction is an `execute<opcode, next>`, which goes on with `next`: `dispatch`, or, in a fused pair, the
// second instruction's handler.
#pragma once

#include "vm/interpreter/dispatch.h"

namespace perigee {

void set_upvalue_with_barrier(State& state, Value* base, Instruction* pc);

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::move)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  at(base, pc->a) = Value(at(base, pc->b));
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::load_constant)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  at(base, pc->a) = Value(pc->bits, static_cast<Tag>(pc->c));
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::load_nil)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  for (Value *slot = &at(base, pc->a), *end = &at(base, pc->b); slot < end; ++slot) slot->tag = Tag::nil;
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::get_upvalue)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  at(base, pc->a) = Value(*upvalue_of(base, pc->b).location);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::set_upvalue)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Upvalue& upvalue = upvalue_of(base, pc->b);
  const Value value = at(base, pc->a);
  *upvalue.location = value;
  if (upvalue.barrier != Barrier::none && value.is_collectable()) [[unlikely]]
    PERIGEE_TAIL return set_upvalue_with_barrier(state, base, pc);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

}  // namespace perigee
