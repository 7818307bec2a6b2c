#include "vm/jit/builder/arithmetic.h"

#include "compiler/dialect/execution.h"
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/doubles.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/lengths.h"
#include "vm/jit/builder/metamethods.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"
#include "vm/runtime/numbers.h"

namespace perigee::jit {
namespace {

// The tags are constant, unless the operation is among those that `blends_subtypes`.
[[noreturn]] void calculate(Builder& b, Boxed left, Boxed right) {
  if (has_doubles(b)) calculate_doubles(b, left, right);
  const Metamethod operation = info_of(b.pc()->plain).metamethod;
  const bool gives_float =
      !is_bitwise(operation) &&
      (always_gives_float(operation) || tag_of(left.tag) == Tag::floating || tag_of(right.tag) == Tag::floating);
  if (!gives_float && left.tag->is_constant() && right.tag->is_constant()) {
    Node* first = to_integer(b, left);
    finish_with(b, integer(b, calculate_integers(b, operation, first, to_integer(b, right))));
  }

  // This instruction adds the negated integer, which makes a difference for `-0.0 - 0`.
  const bool adds = b.pc()->plain == Opcode::subtract_integer && right.payload->is(0);
  Node* first = to_float(b, left);
  calculate_floats(b, adds ? Metamethod::add : operation, first, to_float(b, right), [&](Node* result) {
    if (gives_float) finish_with(b, floating(b, result));
    // If-conversion: both results are computed, and the tags choose.
    Node* whole = calculate_integers(b, operation, b.as_word(left.payload), b.as_word(right.payload));
    const Check are_integers = is_equal(b.compute(Op::add, left.tag, right.tag), 2 * static_cast<int>(Tag::integer));
    Node* tag = b.select(are_integers, Tag::integer, Tag::floating);
    finish_with(b, {tag, b.select(are_integers, whole, b.as_word(result))});
  });
}

// Whether the operation is so cheap that doing it for both subtypes beats a branch that is hard to predict.
bool blends_subtypes(Builder& b, TagSet left, TagSet right) {
  const Metamethod operation = info_of(b.pc()->plain).metamethod;
  const bool is_cheap = operation == Metamethod::add || operation == Metamethod::subtract ||
                        operation == Metamethod::multiply || always_gives_float(operation);
  return is_cheap && has_erratic_subtypes(b, left, right);
}

// Generic code, such as that for matrices, serves both numbers and objects with operators. If the slot has held both,
// this builds a case for the others, and gives the tags that are left.
TagSet split_off_non_numbers(Builder& b, int slot, TagSet tags, Then<TagSet> build_case) {
  if (tags.is_within(number_tags)) return tags;
  const TagSet numbers = tags & number_tags;
  if (numbers.empty() || !b.code.uses(Optimization::mixed_operands)) build_case(tags);
  tags.remove(Tag::integer);
  tags.remove(Tag::floating);
  b.when(!is_number(b, b.stack.read_tag(slot)), [&] { build_case(tags); }, odds::seldom);
  return numbers;
}

[[noreturn]] void calculate_with_constant(Builder& b) {
  const int slot = b.slot_at(b.pc()->b);
  const bool is_integer = format_of(b.pc()->plain) == Format::binary_integer;
  const Boxed number = b.constant_value({b.pc()->bits, is_integer ? Tag::integer : Tag::floating});
  // Only an operator that commutes for numbers has its constant moved from the left.
  const bool is_swapped = b.pc()->c != 0;
  const TagSet tags = split_off_non_numbers(b, slot, operand_tags(b, slot, is_swapped ? 1 : 0), [&](TagSet others) {
    const Boxed variable = b.stack.read(slot);
    if (is_swapped) call_operator_metamethod(b, number, variable, number.tag->tags, others);
    call_operator_metamethod(b, variable, number, others, number.tag->tags);
  });
  if (blends_subtypes(b, tags, {})) calculate(b, expect_number(b, slot, tags), number);
  for_each_tag(b, slot, tags, [&](Boxed left) { calculate(b, left, number); });
}

}  // namespace

void translate_arithmetic(Builder& b) {
  if (format_of(b.pc()->plain) != Format::binary) calculate_with_constant(b);
  const int first = b.slot_at(b.pc()->b);
  const int second = b.slot_at(b.pc()->c);
  const TagSet left_tags = split_off_non_numbers(b, first, operand_tags(b, first, 0), [&](TagSet others) {
    const Boxed left = b.stack.read(first);
    call_operator_metamethod(b, left, b.stack.read(second), others, b.feedback().operands[1]);
  });
  const TagSet right_tags = split_off_non_numbers(b, second, operand_tags(b, second, 1), [&](TagSet others) {
    const Boxed left = b.stack.read(first);
    call_operator_metamethod(b, left, b.stack.read(second), left_tags, others);
  });
  if (blends_subtypes(b, left_tags, right_tags)) {
    const Boxed left = expect_number(b, first, left_tags);
    calculate(b, left, expect_number(b, second, right_tags));
  }
  for_each_tag(b, first, left_tags, [&](Boxed left) {
    for_each_tag(b, second, tags_in(b, second, right_tags), [&](Boxed right) { calculate(b, left, right); });
  });
}

void translate_unary(Builder& b) {
  const int slot = b.slot_at(b.pc()->b);
  const TagSet tags = split_off_non_numbers(b, slot, operand_tags(b, slot, 0), [&](TagSet others) {
    call_operator_metamethod(b, b.stack.read(slot), b.stack.read(slot), others, others);
  });
  for_each_tag(b, slot, tags, [&](Boxed number) {
    if (has_doubles(b)) calculate_doubles(b, number, number);
    if (b.pc()->plain == Opcode::bit_not) finish_with(b, integer(b, b.compute(Op::bit_xor, to_integer(b, number), -1)));
    if (tag_of(number.tag) == Tag::integer) finish_with(b, integer(b, b.compute(Op::subtract, 0, number.payload)));
    finish_with(b, floating(b, b.compute(Op::float_negate, number.payload)));
  });
}

void translate_length(Builder& b) {
  const int slot = b.slot_at(b.pc()->b);
  const TagSet tags = operand_tags(b, slot, 0);
  const bool asks_tables = rule::tables_have_length_metamethod(b.state.dialect);
  const bool is_plain = tags.is_within(string_tags | TagSet{Tag::table});
  if (!is_plain && !asks_tables) fall_back(b);
  if (!is_plain || (asks_tables && b.saw(Feedback::called_metamethod)))
    call_operator_metamethod(b, b.stack.read(slot), b.stack.read(slot));
  for_each_tag(b, slot, tags, [&](Boxed value) {
    if (tag_of(value.tag) != Tag::table) finish_with(b, integer(b, b.load(member::string_length.of(value.payload))));
    if (asks_tables) expect_no_metamethod(b, value.payload, Metamethod::length);
    with_length(b, value.payload, [&](Node* length) { finish_with(b, integer(b, length)); });
  });
}

void translate_concatenation(Builder& b) {
  const int first = b.slot_at(b.pc()->b);
  const int count = b.pc()->c;
  if (!(b.feedback().operands[0] | b.feedback().operands[1]).is_within(string_tags | number_tags)) {
    if (count != 2) fall_back(b);
    const Boxed left = b.stack.read(first);
    call_operator_metamethod(b, left, b.stack.read(first + 1));
  }
  for (int slot = first; slot < first + count; ++slot) b.stack.pin(slot);
  finish_with(b, helper_result_or_exit(b, b.call_helper(helpers::join, b.stack.pointer_to(first), count)));
}

}  // namespace perigee::jit
