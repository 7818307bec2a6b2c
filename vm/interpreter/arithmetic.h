// The operators that give a value.
#pragma once

#include "vm/interpreter/dispatch.h"
#include "vm/interpreter/tables.h"
#include "vm/runtime/numbers.h"

namespace perigee {

void apply_operator_generally(State& state, Value* base, Instruction* pc);
void concatenate_registers(State& state, Value* base, Instruction* pc);

template <Opcode opcode>
PERIGEE_INLINE Value right_operand(Value* base, const Instruction* pc) {
  if (format_of(opcode) == Format::binary) return at(base, pc->c);
  return {pc->bits, format_of(opcode) == Format::binary_integer ? Tag::integer : Tag::floating};
}

// For the float operations that call the C library, and so need a native frame.
template <Opcode opcode>
[[gnu::noinline]] void apply_float_function(State& state, Value* base, Instruction* pc) {
  const double result = on_floats(state.dialect, info_of(opcode).metamethod, at(base, pc->b).as_number(),
                                  right_operand<opcode>(base, pc).as_number());
  at(base, pc->a) = Value::floating(result);
  PERIGEE_TAIL return dispatch(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(is_arithmetic(opcode))
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  constexpr Metamethod operation = info_of(opcode).metamethod;
  const Value& left = at(base, pc->b);
  const Value right = right_operand<opcode>(base, pc);
  if constexpr (!always_gives_float(operation)) {
    if (left.is_integer() && right.is_integer() && !(rejects_zero(operation) && right.as_integer() == 0)) [[likely]] {
      at(base, pc->a) = Value::integer(on_integers(operation, left.as_integer(), right.as_integer()));
      PERIGEE_TAIL return next(state, base, pc + 1);
    }
  }
  if constexpr (!is_bitwise(operation)) {
    constexpr bool calls_library = rejects_zero(operation) || operation == Metamethod::power;
    if (!calls_library && left.is_float() && right.is_float()) [[likely]] {
      at(base, pc->a) = Value::floating(on_floats(state.dialect, operation, left.as_float(), right.as_float()));
      PERIGEE_TAIL return next(state, base, pc + 1);
    }
    if (left.is_number() && right.is_number() &&
        (always_gives_float(operation) || left.is_float() || right.is_float())) {
      if constexpr (calls_library) {
        PERIGEE_TAIL return apply_float_function<opcode>(state, base, pc);
      } else {
        at(base, pc->a) =
            Value::floating(opcode == Opcode::subtract_integer
                                ? left.as_float() + (0.0 - right.as_number())
                                : on_floats(state.dialect, operation, left.as_number(), right.as_number()));
        PERIGEE_TAIL return dispatch(state, base, pc + 1);
      }
    }
  }
  PERIGEE_TAIL return apply_operator_generally(state, base, pc);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::negate || opcode == Opcode::bit_not)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value& operand = at(base, pc->b);
  if (operand.is_integer()) {
    at(base, pc->a) = Value::integer(on_integers(info_of(opcode).metamethod, operand.as_integer(), 0));
  } else if (opcode == Opcode::negate && operand.is_float()) {
    at(base, pc->a) = Value::floating(-operand.as_float());
  } else {
    PERIGEE_TAIL return apply_operator_generally(state, base, pc);
  }
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::logical_not)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  at(base, pc->a).tag = Value::boolean(!at(base, pc->b).is_truthy()).tag;
  PERIGEE_TAIL return next(state, base, pc + 1);
}

void search_for_length(State& state, Value* base, Instruction* pc);

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::length)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value& operand = at(base, pc->b);
  std::int64_t length = 0;
  if (operand.is_table() && lacks(*operand.as_table(), Metamethod::length)) [[likely]] {
    length = operand.as_table()->guessed_length();
    if (length < 0) [[unlikely]]
      PERIGEE_TAIL return search_for_length(state, base, pc);
  } else if (operand.is_string()) {
    length = static_cast<std::int64_t>(operand.as_string()->length);
  } else {
    PERIGEE_TAIL return apply_operator_generally(state, base, pc);
  }
  at(base, pc->a) = Value::integer(length);
  PERIGEE_TAIL return next(state, base, pc + 1);
}

template <Opcode opcode, Handler next>
  requires(opcode == Opcode::concatenate)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return concatenate_registers(state, base, pc);
}

}  // namespace perigee
