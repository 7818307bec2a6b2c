#include "vm/jit/builder/numbers.h"

#include <bit>
#include <cmath>

#include "compiler/dialect/numbers.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"
#include "vm/runtime/numbers.h"

namespace perigee::jit {
namespace {

// Integers up to this size convert to floats exactly.
constexpr std::int64_t exact_range = std::int64_t{1} << 53;
constexpr int word_bits = 64;

Node* shift(Builder& b, Node* value, Node* distance, bool is_left) {
  if (distance->is_constant()) {
    const std::int64_t bits = distance->value();
    if (bits <= -word_bits || bits >= word_bits) return b.constant(0);
    return b.compute(is_left == (bits >= 0) ? Op::shift_left : Op::shift_right, value, std::abs(bits));
  }
  b.guard(is_below(distance, word_bits));
  return b.compute(is_left ? Op::shift_left : Op::shift_right, value, distance);
}

// Strength reduction: a constant divisor becomes a shift or a multiplication.
Node* divide_integers(Builder& b, Metamethod operation, Node* left, Node* right) {
  const bool wants_quotient = operation == Metamethod::floor_divide;
  if (!right->is_constant() || right->value() <= 0) {
    b.guard(!is_below(b.compute(Op::add, right, 1), 2));  // neither 0 nor -1
    return b.compute(wants_quotient ? Op::floor_divide : Op::floor_modulo, left, right);
  }
  if (left->is_constant()) return b.constant(on_integers(operation, left->value(), right->value()));
  const auto divisor = static_cast<std::uint64_t>(right->value());
  if (std::has_single_bit(divisor)) {
    return wants_quotient ? b.compute(Op::shift_right_signed, left, std::countr_zero(divisor))
                          : b.compute(Op::bit_and, left, divisor - 1);
  }

  // For x < 0, x // d is ~(~x // d). That leaves a dividend of 63 bits, for which a reciprocal of 64 bits is exact.
  const int bits = static_cast<int>(std::bit_width(divisor));
  const auto reciprocal = static_cast<std::int64_t>((__uint128_t{1} << (word_bits - 1 + bits)) / divisor + 1);
  Node* sign = b.compute(Op::shift_right_signed, left, word_bits - 1);
  Node* high = b.compute(Op::multiply_high, b.compute(Op::bit_xor, left, sign), reciprocal);
  Node* quotient = b.compute(Op::bit_xor, b.compute(Op::shift_right, high, bits - 1), sign);
  return wants_quotient ? quotient : b.compute(Op::subtract, left, b.compute(Op::multiply, quotient, right));
}

// With a whole divisor, and both numbers from 0 to 2^52, the product and the difference here are exact. The quotient
// may have been rounded up to a whole number, and the difference is then negative.
[[noreturn]] void take_float_modulo(Builder& b, Node* left, Node* right, Then<Node*> use) {
  constexpr double limit = 0x1p52;
  const double divisor = right->is_constant() ? std::bit_cast<double>(right->value()) : 0;
  const bool is_converted = right->op == Op::integer_to_float;
  if (is_converted || (divisor >= 1 && divisor < limit && divisor == std::floor(divisor))) {
    join(b, [&](Join& inexact) {
      if (is_converted)
        inexact.arrive_if(!is_below(b.compute(Op::add, right->inputs[0], -1), static_cast<std::int64_t>(limit)),
                          odds::rare);
      // The bits of a negative number, and those of a NaN, are larger.
      inexact.arrive_if(!is_below(b.as_word(left), std::bit_cast<std::int64_t>(limit)), odds::rare);
      Node* quotient = b.compute(Op::float_floor, b.compute(Op::float_divide, left, right));
      Node* rest = b.compute(Op::float_subtract, left, b.compute(Op::float_multiply, quotient, right));
      inexact.arrive_if(is_less_float(rest, b.float_constant(0)), odds::rare);
      use(rest);
    });
  }
  use(b.call_helper(helpers::modulo, left, right));
}

Node* raise_to_power(Builder& b, Node* base, Node* exponent) {
  const Dialect& dialect = b.state.dialect;
  if (base->is_constant() && exponent->is_constant())
    return b.float_constant(
        power(dialect, std::bit_cast<double>(base->value()), std::bit_cast<double>(exponent->value())));
  if (exponent == b.float_constant(2) && rule::squares_exactly(dialect))
    return b.compute(Op::float_multiply, base, base);
  return b.call_helper(helpers::power, base, exponent);
}

}  // namespace

Node* to_float(Builder& b, Boxed number) {
  if (tag_of(number.tag) == Tag::floating) return b.as_float(number.payload);
  Node* word = b.as_word(number.payload);
  Node* converted = b.compute(Op::integer_to_float, word);
  if (tag_of(number.tag) == Tag::integer) return converted;
  return b.as_float(b.select(has_tag(number.tag, Tag::integer), b.as_word(converted), word));
}

Check is_exact_as_float(Builder& b, Node* integer) {
  return is_below(b.compute(Op::add, integer, exact_range), 2 * exact_range);
}

Node* to_exact_float(Builder& b, Boxed number) {
  if (tag_of(number.tag) == Tag::integer && !has_doubles(b)) b.guard(is_exact_as_float(b, number.payload));
  return to_float(b, number);
}

Node* to_integer(Builder& b, Boxed number) {
  if (tag_of(number.tag) == Tag::integer) return number.payload;
  if (has_doubles(b)) b.guard(has_safe_magnitude(b, b.as_float(number.payload)));
  return b.exact_integer(b.as_float(number.payload));
}

Check has_safe_magnitude(Builder& b, Node* number) {
  return is_at_most_float(b.compute(Op::float_absolute, number), b.float_constant(largest_safe_integer));
}

Check compare_integers(Opcode test, Node* left, Node* right) {
  const Metamethod comparison = info_of(test).metamethod;
  // With the constant on the right, the other is known to be that from here on.
  if (comparison == Metamethod::equal) return left->is_constant() ? is_equal(right, left) : is_equal(left, right);
  return comparison == Metamethod::less ? is_less(left, right) : !is_less(right, left);
}

Node* calculate_integers(Builder& b, Metamethod operation, Node* left, Node* right) {
  switch (operation) {
    case Metamethod::add: return b.compute(Op::add, left, right);
    case Metamethod::subtract: return b.compute(Op::subtract, left, right);
    case Metamethod::multiply: return b.compute(Op::multiply, left, right);
    case Metamethod::bit_and: return b.compute(Op::bit_and, left, right);
    case Metamethod::bit_or: return b.compute(Op::bit_or, left, right);
    case Metamethod::bit_xor: return b.compute(Op::bit_xor, left, right);
    case Metamethod::shift_left: return shift(b, left, right, true);
    case Metamethod::shift_right: return shift(b, left, right, false);
    case Metamethod::floor_divide:
    case Metamethod::modulo: return divide_integers(b, operation, left, right);
    default: throw std::logic_error("the operation is not one on integers");
  }
}

void calculate_floats(Builder& b, Metamethod operation, Node* left, Node* right, Then<Node*> use) {
  switch (operation) {
    case Metamethod::add: use(b.compute(Op::float_add, left, right));
    case Metamethod::subtract: use(b.compute(Op::float_subtract, left, right));
    case Metamethod::multiply: use(b.compute(Op::float_multiply, left, right));
    case Metamethod::divide: use(b.compute(Op::float_divide, left, right));
    case Metamethod::floor_divide: use(b.compute(Op::float_floor, b.compute(Op::float_divide, left, right)));
    case Metamethod::modulo: take_float_modulo(b, left, right, use);
    case Metamethod::power: use(raise_to_power(b, left, right));
    default: throw std::logic_error("the operation is not one on floats");
  }
}

bool has_erratic_subtypes(Builder& b, TagSet left, TagSet right) {
  return b.code.uses(Optimization::if_conversion) && (left == number_tags || right == number_tags) &&
         b.feedback().changes_tags_often();
}

Boxed expect_number(Builder& b, int slot, TagSet tags) {
  if (tags.size() == 1) return expect_value(b, slot, tags.first());
  b.guard(is_number(b, b.stack.read_tag(slot)));
  return b.stack.read(slot);
}

}  // namespace perigee::jit
