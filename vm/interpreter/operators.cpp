// The operators and comparisons on whatever the handlers' fast paths leave: mixed numbers, strings, metamethods.
#include "vm/runtime/operators.h"

#include "vm/interpreter/arithmetic.h"
#include "vm/interpreter/branches.h"
#include "vm/interpreter/metamethods.h"
#include "vm/loader/instruction_weights.h"

namespace perigee {

Operands operands_of(Value* base, const Instruction* pc) {
  switch (format_of(pc->plain)) {
    case Format::unary: return {at(base, pc->b), at(base, pc->b)};
    case Format::binary: return {at(base, pc->b), at(base, pc->c)};
    case Format::compare: return {at(base, pc->a), at(base, pc->branch.other)};
    case Format::test:
      return {at(base, pc->a), test_of(pc->plain) == Opcode::jump_if_string ? Value(pc->bits, Tag::short_string)
                                                                            : Value(0, static_cast<Tag>(pc->bits))};
    case Format::compare_small: {
      const Value number =
          pc->literal.is_float != 0 ? Value::floating(pc->literal.number) : Value::integer(pc->literal.number);
      return has_number_on_left(pc->plain) ? Operands{number, at(base, pc->a)} : Operands{at(base, pc->a), number};
    }
    default: {
      const Value constant(pc->bits, format_of(pc->plain) == Format::binary_integer ? Tag::integer : Tag::floating);
      return pc->c != 0 ? Operands{constant, at(base, pc->b)} : Operands{at(base, pc->b), constant};
    }
  }
}

void apply_operator_generally(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc);
  const auto [left, right] = operands_of(base, pc);
  count_metamethod(thread, left, right);
  const Resolution resolution = pc->plain == Opcode::length
                                    ? resolve_length(thread, left)
                                    : resolve_arithmetic(thread, info_of(pc->plain).metamethod, left, right);
  if (resolution.is_metamethod) {
    const Value second = pc->plain == Opcode::length ? second_length_operand(state, left) : right;
    return call_metamethod(thread, resolution.value, {left, second});
  }
  at(base, pc->a) = resolution.value;
  resume_at(state, base, pc + 1);
}

void search_for_length(State& state, Value* base, Instruction* pc) {
  const std::int64_t length = at(base, pc->b).as_table()->length(state);
  at(base, pc->a) = Value::integer(length);
  PERIGEE_TAIL return dispatch(state, base, pc + 1);
}

void compare_generally(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc);
  const auto [left, right] = operands_of(base, pc);
  const Metamethod operation = is_equality_test(pc->plain) ? Metamethod::equal : info_of(pc->plain).metamethod;
  const OrderResolution resolution = operation == Metamethod::equal ? OrderResolution{resolve_equal(state, left, right)}
                                                                    : resolve_order(thread, operation, left, right);
  if (!resolution.is_metamethod) return finish_comparison(state, base, pc, resolution.value.is_truthy());
  if (resolution.is_mirrored) return call_metamethod(thread, resolution.value, {right, left}, 1);
  call_metamethod(thread, resolution.value, {left, right});
}

void continue_concatenation(State& state, Value* base, Instruction* pc, int count) {
  Thread& thread = save(state, base, pc);
  Value* operands = &at(base, pc->b);
  count = concatenate_plain_operands(state, operands, count);
  if (count > 1) {
    const Value handler = concatenation_metamethod(thread, operands, count);
    return call_metamethod(thread, handler, {operands[count - 2], operands[count - 1]}, count);
  }
  at(base, pc->a) = *operands;
  collect_and_resume(state, std::max(&at(base, pc->a) + 1, operands), pc + 1);
}

void concatenate_registers(State& state, Value* base, Instruction* pc) {
  continue_concatenation(state, base, pc, pc->c);
}

}  // namespace perigee
