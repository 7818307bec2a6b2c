// Instructions about a function's variables: making closures over them, closing them, and defining globals.
#pragma once

#include "vm/interpreter/dispatch.h"
#include "vm/runtime/frames.h"

namespace perigee {

void make_closure(State& state, Value* base, Instruction* pc);
void close_generally(State& state, Value* base, Instruction* pc);
void refuse_definition(State& state, Value* base, Instruction* pc);
void mark_to_close_generally(State& state, Value* base, Instruction* pc);

// A closure of a child of the function that `parent` runs at `base`. Allocates.
Closure* new_closure(State& state, Function& function, Closure& parent, Value* base);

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
  requires(opcode == Opcode::require_nil)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  if (!at(base, pc->a).is_nil()) [[unlikely]]
    PERIGEE_TAIL return refuse_definition(state, base, pc);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

}  // namespace perigee
