// Conditional jumps.
#pragma once

#include "vm/interpreter/dispatch.h"
#include "vm/interpreter/tables.h"

namespace perigee {

void compare_generally(State& state, Value* base, Instruction* pc);

// Two dispatches and not one to a chosen address, so that the processor predicts the test and does not wait for it.
#define PERIGEE_BRANCH(holds)                                                                      \
  do {                                                                                             \
    if ((holds) == jumps_if_true(opcode)) PERIGEE_TAIL return dispatch(state, base, pc->target()); \
    PERIGEE_TAIL return next(state, base, pc + 1);                                                 \
  } while (false)

template <Opcode test, typename Number>
PERIGEE_INLINE bool holds_for(Number left, Number right) {
  switch (test) {
    case Opcode::jump_if_at: return left == right;
    case Opcode::jump_if_less:
    case Opcode::jump_if_below: return left < right;
    case Opcode::jump_if_less_equal:
    case Opcode::jump_if_at_most: return left <= right;
    case Opcode::jump_if_above: return left > right;
    default: return left >= right;
  }
}

template <Opcode opcode, Handler next>
  requires(format_of(opcode) == Format::test)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  constexpr Opcode test = test_of(opcode);
  const Value& value = at(base, pc->a);
  if constexpr (test == Opcode::jump_if_tag) {
    PERIGEE_BRANCH(value.tag == static_cast<Tag>(pc->bits));
  } else if constexpr (test == Opcode::jump_if_string) {
    PERIGEE_BRANCH(value.bits == pc->bits && value.is_short_string());
  } else {
    const bool is_truthy = value.is_truthy();
    if (test == Opcode::copy_if_truthy && is_truthy == jumps_if_true(opcode)) at(base, pc->branch.other) = Value(value);
    PERIGEE_BRANCH(is_truthy);
  }
}

template <Opcode opcode, Handler next>
  requires(format_of(opcode) == Format::compare && test_of(opcode) == Opcode::jump_if_equal)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value& left = at(base, pc->a);
  const Value& right = at(base, pc->branch.other);
  bool are_equal = false;
  if (left.tag != right.tag) {
    if (left.is_number() && right.is_number()) [[unlikely]]
      PERIGEE_TAIL return compare_generally(state, base, pc);
  } else if (left.is_float()) {
    are_equal = left.as_float() == right.as_float();
  } else if (left.bits == right.bits || !has_payload(left.tag)) {
    are_equal = true;
  } else if (left.is_table()) {
    if (!lacks(*left.as_table(), Metamethod::equal) || !lacks(*right.as_table(), Metamethod::equal)) [[unlikely]]
      PERIGEE_TAIL return compare_generally(state, base, pc);
  } else if (left.tag == Tag::long_string || left.is_userdata()) [[unlikely]] {
    PERIGEE_TAIL return compare_generally(state, base, pc);
  }
  PERIGEE_BRANCH(are_equal);
}

template <Opcode opcode, Handler next>
  requires(format_of(opcode) == Format::compare && test_of(opcode) != Opcode::jump_if_equal)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value& left = at(base, pc->a);
  const Value& right = at(base, pc->branch.other);
  if (left.is_integer() && right.is_integer()) [[likely]]
    PERIGEE_BRANCH(holds_for<test_of(opcode)>(left.as_integer(), right.as_integer()));
  if (left.is_float() && right.is_float())
    PERIGEE_BRANCH(holds_for<test_of(opcode)>(left.as_float(), right.as_float()));
  PERIGEE_TAIL return compare_generally(state, base, pc);
}

template <Opcode opcode, Handler next>
  requires(format_of(opcode) == Format::compare_small)
PERIGEE_INLINE void execute(State& state, Value* base, Instruction* pc) {
  const Value& value = at(base, pc->a);
  if (value.is_integer()) [[likely]]
    PERIGEE_BRANCH((holds_for<test_of(opcode), std::int64_t>(value.as_integer(), pc->literal.number)));
  if (value.is_float()) PERIGEE_BRANCH((holds_for<test_of(opcode), double>(value.as_float(), pc->literal.number)));
  if (test_of(opcode) == Opcode::jump_if_at) PERIGEE_BRANCH(false);
  PERIGEE_TAIL return compare_generally(state, base, pc);
}

#undef PERIGEE_BRANCH

}  // namespace perigee
