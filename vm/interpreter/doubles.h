// The instructions that differ where numbers are doubles: those that could make an integer that is not safe. A state
// of such a dialect dispatches to these, so no handler tests the dialect. See vm/object/safe_integers.h.
#pragma once

#include <algorithm>

#include "compiler/dialect/debug_information.h"
#include "vm/interpreter/arithmetic.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/loops.h"
#include "vm/object/safe_integers.h"

namespace perigee {

constexpr bool differs_for_doubles(Opcode opcode) {
  return opcode == Opcode::for_prepare || opcode == Opcode::tail_call ||
         (keeps_safe_integers(info_of(opcode).metamethod) && format_of(opcode) != Format::binary_float);
}

template <Opcode opcode, Handler next>
  requires(is_arithmetic(opcode))
PERIGEE_INLINE void execute_for_doubles(State& state, Value* base, Instruction* pc) {
  const Value& left = at(base, pc->b);
  const Value right = right_operand<opcode>(base, pc);
  if (!left.is_integer() || !right.is_integer()) [[unlikely]]
    PERIGEE_TAIL return execute<opcode, next>(state, base, pc);
  std::int64_t result = 0;
  if (!try_on_safe_integers(info_of(opcode).metamethod, left.as_integer(), right.as_integer(), result)) [[unlikely]]
    PERIGEE_TAIL return apply_float_function<opcode>(state, base, pc);
  at(base, pc->a) = Value::integer(result);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::negate)
PERIGEE_INLINE void execute_for_doubles(State& state, Value* base, Instruction* pc) {
  if (!at(base, pc->b).is_identical(Value::integer(0))) [[likely]]
    PERIGEE_TAIL return execute<opcode, next>(state, base, pc);
  at(base, pc->a) = Value::floating(-0.0);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

// A loop starts from `first - step + step`, which may round.
template <Opcode opcode, Handler next>
  requires(opcode == Opcode::for_prepare)
PERIGEE_INLINE void execute_for_doubles(State& state, Value* base, Instruction* pc) {
  const Value* loop = &at(base, pc->a);
  if (!is_safe_integer(wrapping_subtract(loop[0].as_integer(), loop[2].as_integer()))) [[unlikely]]
    PERIGEE_TAIL return prepare_loop_generally(state, base, pc);
  PERIGEE_TAIL return execute<opcode, next>(state, base, pc);
}

// Only a dialect with doubles counts tail calls, so the others need not ask.
static_assert(std::ranges::all_of(dialects, [](const Dialect* each) {
  return rule::numbers_are_doubles(*each) || !rule::counts_tail_calls(*each);
}));

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::tail_call)
PERIGEE_INLINE void execute_for_doubles(State& state, Value* base, Instruction* pc) {
  const Value& callee = at(base, pc->a);
  // Otherwise the general path counts the call.
  if (callee.is_closure() && has_room_for(state, base, *callee.as_closure()->function))
    state.thread->count_tail_call(result_slot(base));
  PERIGEE_TAIL return execute<opcode, next>(state, base, pc);
}

}  // namespace perigee
