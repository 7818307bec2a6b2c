#include "vm/jit/builder/cdata/scalars.h"

#include <bit>

#include "vm/jit/builder/doubles.h"
#include "vm/jit/builder/numbers.h"

namespace perigee::jit::cdata {
namespace {

constexpr int bits_of_a_double = 53;

// An integer must be rounded once, and so has to be exact as a double.
Node* to_single(Builder& b, CNumber number) {
  if (number.form != Form::floating && !is_known_signed(number.node, bits_of_a_double))
    b.guard(number.form == Form::signed_integer ? is_exact_as_float(b, number.node)
                                                : is_below(number.node, std::int64_t{1} << bits_of_a_double));
  return b.compute(Op::float_to_single, to_double(b, number));
}

Check is_zero(Builder& b, CNumber number) {
  return number.form == Form::floating ? Check{{Relation::float_equal}, number.node, b.float_constant(0)}
                                       : is_equal(number.node, 0);
}

}  // namespace

bool is_plain_number(const CType& type) { return type.is_number() && type.size <= sizeof(std::uint64_t); }

Node* zero_extended(Builder& b, Node* bits, std::uint32_t size) {
  if (size == sizeof(std::uint64_t) || is_known_unsigned(bits, static_cast<int>(size) * CHAR_BIT)) return bits;
  return b.compute(Op::bit_and, bits, mask_of(static_cast<Width>(size)));
}

Node* sign_extended(Builder& b, Node* bits, int bit_count) {
  if (bit_count == 64 || is_known_signed(bits, bit_count)) return bits;
  if (bit_count != 8 && bit_count != 16 && bit_count != 32)
    return b.compute(Op::shift_right_signed, b.compute(Op::shift_left, bits, 64 - bit_count), 64 - bit_count);
  // A value that has just been stored comes back with a mask.
  const bool is_masked = bits->op == Op::bit_and && bits->inputs[1]->is((std::int64_t{1} << bit_count) - 1);
  return is_masked ? sign_extended(b, bits->inputs[0], bit_count) : b.compute(Op::sign_extend, bits, bit_count);
}

CNumber number_from_bits(Builder& b, const CType& type, Node* bits) {
  if (type.is(Kind::floating))
    return {Form::floating, type.size == sizeof(double) ? b.as_float(bits) : b.compute(Op::single_to_float, bits)};
  bits = b.as_word(bits);
  if (type.is(Kind::boolean)) return {Form::signed_integer, b.select(is_equal(bits, 0), 0, 1)};
  if (type.is_unsigned)
    return {type.size == sizeof(std::uint64_t) ? Form::unsigned_integer : Form::signed_integer, bits};
  return {Form::signed_integer, sign_extended(b, bits, static_cast<int>(type.size) * CHAR_BIT)};
}

Node* bits_from_number(Builder& b, const CType& type, CNumber number) {
  if (type.is(Kind::boolean)) return b.select(is_zero(b, number), 0, 1);
  if (!type.is(Kind::floating)) return to_word(b, number, type.is_unsigned);
  return type.size == sizeof(double) ? to_double(b, number) : to_single(b, number);
}

std::optional<CNumber> as_number(Builder& b, const Operand& operand) {
  if (operand.tag() == Tag::integer) return CNumber{Form::signed_integer, b.as_word(b.current(operand.value.payload))};
  if (operand.tag() == Tag::floating) return CNumber{Form::floating, b.as_float(b.current(operand.value.payload))};
  if (!operand.has_object() || !is_plain_number(*operand.type)) return std::nullopt;
  return number_from_bits(b, *operand.type, word_of(b, operand));
}

Node* to_word(Builder& b, CNumber number, bool is_for_unsigned) {
  Node* node = number.node;
  if (number.form != Form::floating) return node;
  if (node->is_constant())
    return b.constant(ffi::Number::floating(std::bit_cast<double>(node->value())).to_bits(is_for_unsigned));
  b.guard(is_less_float(b.compute(Op::float_absolute, node), b.float_constant(0x1p63)));
  return b.compute(Op::float_truncate, node);
}

Node* to_double(Builder& b, CNumber number) {
  if (number.form == Form::floating) return number.node;
  if (number.form == Form::signed_integer || is_known_unsigned(number.node, 63))
    return b.compute(Op::integer_to_float, number.node);
  // Both halves are exact, so only their sum is rounded.
  Node* high = b.compute(Op::integer_to_float, b.compute(Op::shift_right, number.node, 32));
  Node* low = b.compute(Op::integer_to_float, zero_extended(b, number.node, sizeof(std::uint32_t)));
  return b.compute(Op::float_add, b.compute(Op::float_multiply, high, b.float_constant(0x1p32)), low);
}

}  // namespace perigee::jit::cdata
