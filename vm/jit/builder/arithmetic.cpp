// The operators that give a value.
#include <bit>
#include <limits>

#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"
#include "vm/runtime/numbers.h"

namespace perigee::jit {

Boxed Translator::operand_constant() {
  return constant_value({pc_->bits, format_of(pc_->plain) == Format::binary_integer ? Tag::integer : Tag::floating});
}

void Translator::translate_arithmetic() {
  const Metamethod operation = info_of(pc_->plain).metamethod;
  const int first = slot_at(pc_->b);
  if (format_of(pc_->plain) != Format::binary) {
    const bool is_swapped = pc_->c != 0;
    const TagSet tags = tags_in(first, feedback().operands[is_swapped ? 1 : 0]);
    if (tags.is_within(number_tags))
      return for_each_tag(first, tags, [&](Boxed left) { calculate(operation, left, operand_constant()); });
    const Boxed variable = read(first);
    if (!call_operator_metamethod(is_swapped ? operand_constant() : variable,
                                  is_swapped ? variable : operand_constant()))
      detour();
    return;
  }

  const int second = slot_at(pc_->c);
  const TagSet right_tags = tags_in(second, feedback().operands[1]);
  const TagSet left_tags = tags_in(first, feedback().operands[0]);
  if (!(left_tags | right_tags).is_within(number_tags)) {
    const Boxed left = read(first);
    if (!call_operator_metamethod(left, read(second))) detour();
    return;
  }
  for_each_tag(first, left_tags, [&](Boxed left) {
    for_each_tag(second, tags_in(second, right_tags), [&](Boxed right) { calculate(operation, left, right); });
  });
}

void Translator::calculate(Metamethod operation, Boxed left, Boxed right) {
  const bool are_integers = tag_of(left.tag) == Tag::integer && tag_of(right.tag) == Tag::integer;
  if (is_bitwise(operation) || (are_integers && !always_gives_float(operation))) {
    Node* first = to_integer(left);
    return finish_with(integer(calculate_integers(operation, first, to_integer(right))));
  }
  // This instruction adds the negated integer, which makes a difference for `-0.0 - 0`.
  if (pc_->plain == Opcode::subtract_integer && right.payload->is(0)) operation = Metamethod::add;
  Node* first = to_float(left);
  finish_with(floating(calculate_floats(operation, first, to_float(right))));
}

Node* Translator::to_float(Boxed number) {
  return tag_of(number.tag) == Tag::integer ? compute(Op::integer_to_float, number.payload) : as_float(number.payload);
}

Node* Translator::to_integer(Boxed number) {
  if (tag_of(number.tag) == Tag::integer) return number.payload;
  Node* exact = as_float(number.payload);
  Node* truncated = compute(Op::float_to_integer, exact);
  guard({{Relation::float_equal}, compute(Op::integer_to_float, truncated), exact});
  return truncated;
}

Node* Translator::calculate_integers(Metamethod operation, Node* left, Node* right) {
  switch (operation) {
    case Metamethod::add: return compute(Op::add, left, right);
    case Metamethod::subtract: return compute(Op::subtract, left, right);
    case Metamethod::multiply: return compute(Op::multiply, left, right);
    case Metamethod::bit_and: return compute(Op::bit_and, left, right);
    case Metamethod::bit_or: return compute(Op::bit_or, left, right);
    case Metamethod::bit_xor: return compute(Op::bit_xor, left, right);
    case Metamethod::shift_left: return shift(left, right, true);
    case Metamethod::shift_right: return shift(left, right, false);
    default: return divide_integers(operation, left, right);
  }
}

Node* Translator::shift(Node* value, Node* distance, bool is_left) {
  if (distance->is_constant()) {
    if (distance->value <= -64 || distance->value >= 64) return constant(0);
    return compute(is_left == (distance->value >= 0) ? Op::shift_left : Op::shift_right, value,
                   std::abs(distance->value));
  }
  guard(is_below(distance, constant(64)));
  return compute(is_left ? Op::shift_left : Op::shift_right, value, distance);
}

Node* Translator::divide_integers(Metamethod operation, Node* left, Node* right) {
  const bool wants_quotient = operation == Metamethod::floor_divide;
  if (!right->is_constant() || right->value <= 0) {
    guard(!is_below(compute(Op::add, right, 1), constant(2)));  // neither 0 nor -1
    return compute(wants_quotient ? Op::floor_divide : Op::floor_modulo, left, right);
  }
  if (left->is_constant()) return constant(on_integers(operation, left->value, right->value));
  const auto divisor = static_cast<std::uint64_t>(right->value);
  if (std::has_single_bit(divisor)) {
    return wants_quotient ? compute(Op::shift_right_signed, left, std::countr_zero(divisor))
                          : compute(Op::bit_and, left, right->value - 1);
  }

  // For x < 0, x // d is ~(~x // d). That leaves a dividend of 63 bits, for which a reciprocal of 64 bits is exact.
  const int bits = static_cast<int>(std::bit_width(divisor));
  const auto reciprocal = static_cast<std::int64_t>((__uint128_t{1} << (63 + bits)) / divisor + 1);
  Node* sign = compute(Op::shift_right_signed, left, 63);
  Node* high = compute(Op::multiply_high, compute(Op::bit_xor, left, sign), reciprocal);
  Node* quotient = compute(Op::bit_xor, compute(Op::shift_right, high, bits - 1), sign);
  return wants_quotient ? quotient : compute(Op::subtract, left, compute(Op::multiply, quotient, right));
}

Node* Translator::calculate_floats(Metamethod operation, Node* left, Node* right) {
  switch (operation) {
    case Metamethod::add: return compute(Op::float_add, left, right);
    case Metamethod::subtract: return compute(Op::float_subtract, left, right);
    case Metamethod::multiply: return compute(Op::float_multiply, left, right);
    case Metamethod::divide: return compute(Op::float_divide, left, right);
    case Metamethod::floor_divide: return compute(Op::float_floor, compute(Op::float_divide, left, right));
    case Metamethod::modulo: return call_helper(helpers::modulo, {left, right});
    default:
      if (left->is_constant() && right->is_constant()) {
        return float_constant(
            power(state.dialect, std::bit_cast<double>(left->value), std::bit_cast<double>(right->value)));
      }
      return right == float_constant(2) && state.dialect.squares_exactly ? compute(Op::float_multiply, left, left)
                                                                         : call_helper(helpers::power, {left, right});
  }
}

void Translator::translate_unary() {
  const int operand = slot_at(pc_->b);
  if (pc_->plain == Opcode::logical_not) return finish_with(boolean(!is_truthy(read_tag(operand))));

  const TagSet tags = tags_in(operand, feedback().operands[0]);
  const bool is_length = pc_->plain == Opcode::length;
  const bool is_plain =
      is_length ? tags.is_within(string_tags | TagSet{Tag::table}) && !feedback().saw(Feedback::called_metamethod)
                : tags.is_within(number_tags);
  if (!is_plain) {
    const Boxed value = read(operand);
    if (!call_operator_metamethod(value, value)) detour();
    return;
  }
  for_each_tag(operand, tags, [&](Boxed value) {
    if (tag_of(value.tag) == Tag::table) {
      expect_no_metamethod(value.payload, Metamethod::length);
      return with_length(value.payload, [&](Node* length) { finish_with(integer(length)); });
    }
    if (is_length)
      return finish_with(integer(load({value.payload, offsetof(String, length)}, Width::word, memory::constant)));
    if (pc_->plain == Opcode::bit_not) return finish_with(integer(compute(Op::bit_xor, to_integer(value), -1)));
    if (tag_of(value.tag) == Tag::integer)
      return finish_with(integer(compute(Op::subtract, constant(0), value.payload)));
    finish_with(floating(compute(Op::float_xor, value.payload, float_constant(-0.0))));
  });
}

void Translator::translate_concatenation() {
  if (!feedback().operands[0].is_within(string_tags | number_tags)) return detour();
  const int first = slot_at(pc_->b);
  for (int index = first; index < first + pc_->c; ++index) store_slot(index);
  finish_with(helper_result(call_helper(helpers::join, {address(address_of_slot(first)), constant(pc_->c)}), {}, true));
}

// Inlines the metamethod of an operator whose deciding operand has always been a table with the same metatable.
bool Translator::call_operator_metamethod(Boxed left, Boxed right) {
  const Cases<Target>& targets = feedback().objects().targets;
  const Metamethod metamethod = info_of(pc_->plain).metamethod;
  const TagSet left_tags = left.tag->is_constant() ? left.tag->tags : feedback().operands[0];
  const bool is_left = left_tags.is_only(Tag::table);
  const bool is_right = left_tags.size() == 1 && left_tags.is_within(number_tags) &&
                        feedback().operands[1].is_only(Tag::table) &&
                        state.type_metatables[static_cast<std::size_t>(Type::number)] == nullptr;
  if (!targets.is_usable() || targets.count != 1 || (!is_left && !is_right)) return false;
  auto* metatable = static_cast<Table*>(targets.items[0].key);
  const std::optional<Value> function = constant_metamethod(metatable, metamethod);
  if (!function || !function->is_closure()) return false;

  guard(has_tag(left.tag, left_tags.first()));
  if (is_right) {
    code.assumptions.is_on_type_metatables = true;
    guard(has_tag(right.tag, Tag::table));
  }
  Node* actual = metatable_of((is_left ? left : right).payload);
  const Check has_it = is_equal(actual, object_constant(metatable));
  if (decide(has_it) == false) return false;
  guard(has_it);
  return inline_metamethod(*function, {left, right});
}

}  // namespace perigee::jit
