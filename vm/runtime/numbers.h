// Each arithmetic and bitwise operator on plain numbers, chosen at compile time. The runtime and the interpreter's
// fast paths both use these.
#pragma once

#include <cstdint>

#include "compiler/bytecode/arithmetic.h"
#include "vm/object/metamethod.h"

namespace perigee {

constexpr bool is_bitwise(Metamethod operation) {
  return (operation >= Metamethod::bit_and && operation <= Metamethod::shift_right) || operation == Metamethod::bit_not;
}

constexpr bool always_gives_float(Metamethod operation) {
  return operation == Metamethod::divide || operation == Metamethod::power;
}

constexpr bool rejects_zero(Metamethod operation) {
  return operation == Metamethod::modulo || operation == Metamethod::floor_divide;
}

// Not for an operation that always gives a float, nor for a zero that it rejects.
[[gnu::always_inline]] constexpr std::int64_t on_integers(Metamethod operation, std::int64_t a, std::int64_t b) {
  switch (operation) {
    case Metamethod::add: return wrapping_add(a, b);
    case Metamethod::subtract: return wrapping_subtract(a, b);
    case Metamethod::multiply: return wrapping_multiply(a, b);
    case Metamethod::modulo: return floor_modulo(a, b);
    case Metamethod::floor_divide: return floor_divide(a, b);
    case Metamethod::bit_and: return a & b;
    case Metamethod::bit_or: return a | b;
    case Metamethod::bit_xor: return a ^ b;
    case Metamethod::shift_left: return shift_left(a, b);
    case Metamethod::shift_right: return shift_right(a, b);
    case Metamethod::negate: return wrapping_subtract(0, a);
    default: return ~a;
  }
}

// Not for a bitwise operation.
[[gnu::always_inline]] inline double on_floats(const Dialect& dialect, Metamethod operation, double a, double b) {
  switch (operation) {
    case Metamethod::add: return a + b;
    case Metamethod::subtract: return a - b;
    case Metamethod::multiply: return a * b;
    case Metamethod::modulo: return floor_modulo(dialect, a, b);
    case Metamethod::power: return power(dialect, a, b);
    case Metamethod::divide: return a / b;
    case Metamethod::floor_divide: return floor_divide(a, b);
    default: return -a;
  }
}

}  // namespace perigee
