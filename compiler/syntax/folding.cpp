#include "compiler/syntax/folding.h"

#include <cmath>
#include <optional>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/bytecode/operations.h"

namespace perigee::front_end {
namespace {

double float_value(const Literal& number) {
  return number.kind == ExpressionKind::integer ? static_cast<double>(number.integer) : number.floating;
}

std::optional<std::int64_t> integer_value(const Literal& number) {
  return number.kind == ExpressionKind::integer ? number.integer : exact_integer(number.floating);
}

bool become(Literal& literal, std::int64_t value) {
  literal.kind = ExpressionKind::integer;
  literal.integer = value;
  return true;
}

// Stock Lua makes no constant of NaN, nor of a float zero where there are integers, so a chunk computes those.
bool become(const Dialect& dialect, Literal& literal, double value) {
  if (std::isnan(value) || (value == 0 && !rule::numbers_are_doubles(dialect))) return false;
  literal.kind = ExpressionKind::floating;
  literal.floating = value;
  return true;
}

std::int64_t apply_to_integers(Operation operation, std::int64_t a, std::int64_t b) {
  switch (operation) {
    case Operation::add: return wrapping_add(a, b);
    case Operation::subtract: return wrapping_subtract(a, b);
    case Operation::multiply: return wrapping_multiply(a, b);
    case Operation::modulo: return floor_modulo(a, b);
    case Operation::floor_divide: return floor_divide(a, b);
    case Operation::bit_and: return a & b;
    case Operation::bit_or: return a | b;
    case Operation::bit_xor: return a ^ b;
    case Operation::shift_left: return shift_left(a, b);
    default: return shift_right(a, b);
  }
}

double apply_to_floats(const Dialect& dialect, Operation operation, double a, double b) {
  switch (operation) {
    case Operation::add: return a + b;
    case Operation::subtract: return a - b;
    case Operation::multiply: return a * b;
    case Operation::modulo: return floor_modulo(dialect, a, b);
    case Operation::floor_divide: return floor_divide(a, b);
    case Operation::divide: return a / b;
    default: return power(dialect, a, b);
  }
}

}  // namespace

bool fold_arithmetic(const Dialect& dialect, Operation operation, Expression& left, const Expression& right) {
  if (!left.is_number() || !right.is_number()) return false;
  auto& a = static_cast<Literal&>(left);
  const auto& b = right.as<Literal>();

  if (is_bitwise_operator(operation)) {
    const std::optional<std::int64_t> a_bits = integer_value(a);
    const std::optional<std::int64_t> b_bits = integer_value(b);
    return a_bits && b_bits && become(a, apply_to_integers(operation, *a_bits, *b_bits));
  }

  const bool divides =
      operation == Operation::divide || operation == Operation::floor_divide || operation == Operation::modulo;
  if (divides && float_value(b) == 0) return false;

  const bool gives_float = operation == Operation::divide || operation == Operation::power ||
                           a.kind == ExpressionKind::floating || b.kind == ExpressionKind::floating;
  if (gives_float) return become(dialect, a, apply_to_floats(dialect, operation, float_value(a), float_value(b)));
  return become(a, apply_to_integers(operation, a.integer, b.integer));
}

bool fold_unary(const Dialect& dialect, Operation operation, Expression& operand) {
  if (operation == Operation::logical_not && operand.is_literal()) {
    operand.kind = operand.is_truthy_literal() ? ExpressionKind::false_ : ExpressionKind::true_;
    return true;
  }
  // A complex number has no negation at run time, so this is the only way to write -1i.
  if (operation == Operation::negate && operand.is_c_number()) {
    std::int64_t& bits = static_cast<Literal&>(operand).integer;
    bits = operand.kind == ExpressionKind::imaginary ? bits ^ INT64_MIN : wrapping_subtract(0, bits);
    return true;
  }
  if (!operand.is_number()) return false;

  auto& number = static_cast<Literal&>(operand);
  if (operation == Operation::negate) {
    return number.kind == ExpressionKind::integer ? become(number, wrapping_subtract(0, number.integer))
                                                  : become(dialect, number, -number.floating);
  }
  const std::optional<std::int64_t> bits = integer_value(number);
  return operation == Operation::bit_not && bits && become(number, ~*bits);
}

}  // namespace perigee::front_end
