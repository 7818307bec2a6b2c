// How the VM holds numbers in the dialects whose only number is the double.
//
// A whole double below 2^53 in magnitude, other than minus zero, may be held as an integer: a *safe integer*. Loops,
// indexes and lengths then run as they do in the other dialects.
//
// Invariants, in those dialects
// - Every integer is safe. An operation whose result would not be is done in floats instead.
// - A whole number may have either tag, and nothing that a program can do tells the two apart.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/dialect/numbers.h"
#include "vm/object/metamethod.h"
#include "vm/object/value.h"

namespace perigee {

inline constexpr std::int64_t largest_safe_integer = (std::int64_t{1} << 53) - 1;

// The product of two integers from 0 to below this is safe.
inline constexpr std::int64_t narrow_factor_limit = 1 << 26;

constexpr bool is_safe_integer(std::int64_t number) {
  return static_cast<std::uint64_t>(number) + largest_safe_integer <= 2 * largest_safe_integer;
}

constexpr bool is_minus_zero(Value value) { return value.is_identical(Value::floating(-0.0)); }

inline bool is_past_safe_integers(Value value) {
  return value.is_float() && std::fabs(value.as_float()) > static_cast<double>(largest_safe_integer);
}

// The safe integer that may stand for a double, if there is one.
inline std::optional<std::int64_t> as_safe_integer(double number) {
  if (!(std::fabs(number) <= static_cast<double>(largest_safe_integer))) return std::nullopt;
  const auto whole = static_cast<std::int64_t>(number);
  const bool is_same = Value::floating(static_cast<double>(whole)).bits == Value::floating(number).bits;
  return is_same ? std::optional(whole) : std::nullopt;
}

// These two make a number in any dialect.
inline Value number_from(const Dialect& dialect, std::int64_t number) {
  if (is_safe_integer(number) || !rule::numbers_are_doubles(dialect)) return Value::integer(number);
  return Value::floating(static_cast<double>(number));
}

inline Value number_from(const Dialect& dialect, double number) {
  if (rule::numbers_are_doubles(dialect)) {
    if (const std::optional<std::int64_t> whole = as_safe_integer(number)) return Value::integer(*whole);
  }
  return Value::floating(number);
}

// Whether the operator may give an integer for two integers. The others give floats, or are not in these dialects.
constexpr bool keeps_safe_integers(Metamethod operation) {
  return operation == Metamethod::add || operation == Metamethod::subtract || operation == Metamethod::multiply ||
         operation == Metamethod::modulo || operation == Metamethod::negate;
}

// Calculates in integers. False unless that gives what the operator gives for the equal doubles.
[[gnu::always_inline]] constexpr bool try_on_safe_integers(Metamethod operation, std::int64_t a, std::int64_t b,
                                                           std::int64_t& result) {
  switch (operation) {
    case Metamethod::add: return is_safe_integer(result = a + b);
    case Metamethod::subtract: return is_safe_integer(result = a - b);
    case Metamethod::multiply:
      // Zero times a negative number is minus zero.
      return !__builtin_mul_overflow(a, b, &result) && is_safe_integer(result) && (result != 0 || (a | b) >= 0);
    case Metamethod::modulo:
      // In `a - floor(a / b) * b`, the quotient of safe integers never rounds to a whole number. The product may round.
      return b != 0 && is_safe_integer(a - (result = floor_modulo(a, b)));
    case Metamethod::negate: return (result = -a) != 0;
    default: return false;
  }
}

}  // namespace perigee
