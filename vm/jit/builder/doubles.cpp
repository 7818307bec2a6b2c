#include "vm/jit/builder/doubles.h"

#include <algorithm>
#include <bit>

#include "vm/jit/builder/jumps.h"

namespace perigee::jit {
namespace {

constexpr int safe_bits = 53;

constexpr int word_width = 64;
constexpr std::int64_t largest_immediate = (1 << 30) - 1;
constexpr std::int64_t largest_bit_operand = (std::int64_t{1} << 51) - 1;
// How many operations back the bounds below look.
constexpr int deepest_bound = 6;

int least_distance(const Node& shift) {
  return shift.inputs[1]->is_constant() ? static_cast<int>(shift.inputs[1]->value()) : 0;
}

// How many low bits the node may have set, as far as the operations that made it tell.
int unsigned_width(const Node* node, int depth = deepest_bound) {
  if (node->is_constant()) return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(node->value())));
  if (node->op == Op::load) return static_cast<int>(node->width) * CHAR_BIT;
  if (depth == 0) return word_width;
  const auto width_of = [&](int input) { return unsigned_width(node->inputs[input], depth - 1); };
  switch (node->op) {
    case Op::bit_and: return std::min(width_of(0), width_of(1));
    case Op::bit_or:
    case Op::bit_xor: return std::max(width_of(0), width_of(1));
    case Op::shift_right: return std::max(width_of(0) - least_distance(*node), 0);
    case Op::shift_left:
      return node->inputs[1]->is_constant() ? std::min(width_of(0) + least_distance(*node), word_width) : word_width;
    case Op::rotate_right_32:
    case Op::float_to_single: return 32;
    default: return word_width;
  }
}

// Likewise how many it needs with its sign.
int signed_width(const Node* node, int depth = deepest_bound) {
  if (node->is_constant())
    return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(std::max(node->value(), ~node->value())))) + 1;
  if (node->op == Op::sign_extend) return static_cast<int>(node->inputs[1]->value());
  const auto wider_input = [&] {
    return std::max(signed_width(node->inputs[0], depth - 1), signed_width(node->inputs[1], depth - 1));
  };
  int width = word_width;
  switch (depth != 0 ? node->op : Op::phi) {
    case Op::add:
    case Op::subtract: width = wider_input() + 1; break;
    case Op::bit_and:
    case Op::bit_or:
    case Op::bit_xor: width = wider_input(); break;
    case Op::shift_right_signed:
      width = std::max(signed_width(node->inputs[0], depth - 1) - least_distance(*node), 1);
      break;
    default: break;
  }
  return std::min({width, unsigned_width(node, std::min(depth, 3)) + 1, word_width});
}

// Likewise a bound on the magnitude of a safe integer, in bits.
int magnitude_bits(const Node* node, int depth = deepest_bound) {
  if (node->is_constant()) return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(std::abs(node->value()))));
  if (depth == 0 || (node->op != Op::add && node->op != Op::subtract))
    return std::min({unsigned_width(node), signed_width(node), safe_bits});
  const int larger = std::max(magnitude_bits(node->inputs[0], depth - 1), magnitude_bits(node->inputs[1], depth - 1));
  return std::min(larger + 1, safe_bits);
}

// Whether the magnitude is at most `largest`.
Check is_within(Builder& b, Node* integer, std::int64_t largest) {
  return is_below(b.compute(Op::add, integer, largest), 2 * largest + 1);
}

// One operator, on operands that are both integers.
class SafeOperation {
 public:
  SafeOperation(Builder& builder, Then<> in_floats) : b_(builder), in_floats_(in_floats) {}

  Node* calculate(Metamethod operation, Node* left, Node* right) {
    switch (operation) {
      case Metamethod::add:
      case Metamethod::subtract: return add(operation, left, right);
      case Metamethod::multiply: return left->is_constant() ? multiply(right, left) : multiply(left, right);
      case Metamethod::modulo: return take_modulo(left, right);
      default: require(!is_equal(left, 0)); return b_.compute(Op::subtract, 0, left);
    }
  }

 private:
  // Otherwise the result is a float. That is an exit until it has been seen.
  void require(Check check) {
    b_.saw(Feedback::left_safe_integers) ? b_.when(!check, in_floats_, odds::sometimes) : b_.guard(check);
  }

  // A bound that fits an instruction is checked in half the time, and most results stay far below it.
  [[nodiscard]] std::int64_t largest_result() const {
    const bool is_wide = b_.saw(Feedback::had_wide_result) || b_.saw(Feedback::left_safe_integers);
    return is_wide ? largest_safe_integer : largest_immediate;
  }

  Node* add(Metamethod operation, Node* left, Node* right) {
    Node* sum = calculate_integers(b_, operation, left, right);
    if (std::max(magnitude_bits(left), magnitude_bits(right)) < safe_bits) return sum;
    const bool is_sum = operation == Metamethod::add;
    const Node* addend = left->is_constant() && is_sum ? left : right;
    const bool is_only_wide = b_.saw(Feedback::had_wide_result) && !b_.saw(Feedback::left_safe_integers);
    if (!addend->is_constant() && is_only_wide && b_.failures_here() == 0) {
      // Such a sum mostly goes to a bit operation, which then needs no check of its own.
      b_.guard(is_within(b_, sum, largest_bit_operand), ExitReason::new_path);
    } else if (!addend->is_constant()) {
      require(is_within(b_, sum, largest_result()));
    } else if ((addend->value() > 0) == is_sum) {
      require(is_less(sum, largest_result() + 1));
    } else {
      require(!is_less(sum, -largest_result()));
    }
    return sum;
  }

  Node* multiply(Node* left, Node* right) {
    if (right->is_constant()) {
      const std::int64_t factor = right->value();
      if (factor < 0) require(!is_equal(left, 0));
      if (factor == 0) require(!is_less(left, 0));
      if (factor != 0 && magnitude_bits(left) + magnitude_bits(right) > safe_bits)
        require(is_within(b_, left, largest_result() / std::abs(factor)));
    } else if (!b_.saw(Feedback::had_wide_factor)) {
      b_.guard(is_below(b_.compute(Op::bit_or, left, right), narrow_factor_limit));
    } else {
      // The product of the floats is exact if it is small enough. Only branches wait for it.
      Node* first = b_.compute(Op::integer_to_float, left);
      Node* product = b_.compute(Op::float_multiply, first, b_.compute(Op::integer_to_float, right));
      require(has_safe_magnitude(b_, product));
      require(!is_minus_zero(b_, product));
    }
    return b_.compute(Op::multiply, left, right);
  }

  Node* take_modulo(Node* left, Node* right) {
    if (right->is_constant() && right->value() > 0) {
      // The multiple of the divisor that is subtracted is exact if the divisor is a power of two.
      const bool is_exact = std::has_single_bit(static_cast<std::uint64_t>(right->value()));
      const std::int64_t lowest_multiple = -(largest_safe_integer / right->value() * right->value());
      if (!is_exact && std::max(magnitude_bits(left), magnitude_bits(right)) >= safe_bits)
        require(!is_less(left, lowest_multiple));
      return calculate_integers(b_, Metamethod::modulo, left, right);
    }
    require(!is_below(b_.compute(Op::add, right, 1), 2));  // neither 0 nor -1
    Node* rest = calculate_integers(b_, Metamethod::modulo, left, right);
    require(is_safe(b_, b_.compute(Op::subtract, left, rest)));
    return rest;
  }

  Builder& b_;
  Then<> in_floats_;
};

[[noreturn]] void calculate_in_floats(Builder& b, Metamethod operation, Boxed left, Boxed right) {
  Node* first = to_float(b, left);
  if (operation == Metamethod::negate) finish_with(b, floating(b, b.compute(Op::float_negate, first)));
  Node* second = to_float(b, right);
  if (operation != Metamethod::modulo)
    calculate_floats(b, operation, first, second, [&](Node* result) { finish_with(b, floating(b, result)); });
  Node* quotient = b.compute(Op::float_floor, b.compute(Op::float_divide, first, second));
  finish_with(b, floating(b, b.compute(Op::float_subtract, first, b.compute(Op::float_multiply, quotient, second))));
}

}  // namespace

Check is_safe(Builder& b, Node* integer) { return is_within(b, integer, largest_safe_integer); }

void expect_magnitude_below(Builder& b, Node* integer, int bits) {
  if (magnitude_bits(integer) <= bits) return;
  const bool is_sum = integer->op == Op::add || integer->op == Op::subtract;
  if (is_sum && bits >= 30 && b.decide(is_within(b, integer, largest_immediate)) == true) return;
  b.guard(is_within(b, integer, (std::int64_t{1} << bits) - 1));
}

bool is_known_unsigned(const Node* word, int bits) { return unsigned_width(word) <= bits; }

bool is_known_signed(const Node* word, int bits) { return signed_width(word) <= bits; }

Check is_minus_zero(Builder& b, Node* number) { return is_equal(b.as_word(number), std::bit_cast<std::int64_t>(-0.0)); }

void calculate_doubles(Builder& b, Boxed left, Boxed right) {
  const Metamethod operation = info_of(b.pc()->plain).metamethod;
  const auto in_floats = [&] { calculate_in_floats(b, operation, left, right); };
  if (keeps_safe_integers(operation) && tag_of(left.tag) == Tag::integer && tag_of(right.tag) == Tag::integer)
    finish_with(b, integer(b, SafeOperation(b, in_floats).calculate(operation, left.payload, right.payload)));
  calculate_in_floats(b, operation, left, right);
}

}  // namespace perigee::jit
