// Lua's arithmetic on plain numbers. The constant folder and the VM share it, so they cannot disagree.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>

#include "compiler/dialect/numbers.h"

namespace perigee {

constexpr std::int64_t wrapping_add(std::int64_t a, std::int64_t b) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(a) + static_cast<std::uint64_t>(b));
}

constexpr std::int64_t wrapping_subtract(std::int64_t a, std::int64_t b) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(a) - static_cast<std::uint64_t>(b));
}

constexpr std::int64_t wrapping_multiply(std::int64_t a, std::int64_t b) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(a) * static_cast<std::uint64_t>(b));
}

// `b` is not zero.
constexpr std::int64_t floor_divide(std::int64_t a, std::int64_t b) {
  if (b == -1) return wrapping_subtract(0, a);  // the hardware traps on the smallest integer
  const bool rounded_up = a % b != 0 && (a < 0) != (b < 0);
  return a / b - (rounded_up ? 1 : 0);
}

// `b` is not zero. The result has its sign.
constexpr std::int64_t floor_modulo(std::int64_t a, std::int64_t b) {
  if (b == -1) return 0;
  const std::int64_t remainder = a % b;
  return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
}

inline double floor_divide(double a, double b) { return std::floor(a / b); }

// Like fmod, it does not round, but the result has the sign of `b`.
inline double exact_modulo(const Dialect& dialect, double a, double b) {
  // Several times faster than fmod, and as exact: the quotient is right or one too high, and fma does not round.
  if (a >= b && b > 0 && a / b < 0x1p52) {
    const double rest = std::fma(-static_cast<double>(static_cast<std::int64_t>(a / b)), b, a);
    return rest < 0 ? rest + b : rest;
  }
  const double remainder = std::fmod(a, b);
  const bool signs_differ = rule::multiplies_to_compare_signs(dialect)
                                ? remainder * b < 0
                                : (remainder > 0 && b < 0) || (remainder < 0 && b > 0);
  return signs_differ ? remainder + b : remainder;
}

inline double floor_modulo(const Dialect& dialect, double a, double b) {
  return rule::numbers_are_doubles(dialect) ? a - std::floor(a / b) * b : exact_modulo(dialect, a, b);
}

inline double power(const Dialect& dialect, double base, double exponent) {
  if (base == 2 && std::fabs(exponent) < 1000 && exponent == static_cast<int>(exponent))
    return std::bit_cast<double>(static_cast<std::uint64_t>(1023 + static_cast<int>(exponent)) << 52);
  return exponent == 2 && rule::squares_exactly(dialect) ? base * base : std::pow(base, exponent);
}

// Shifts are logical, and a negative distance shifts the other way.
constexpr std::int64_t shift_left(std::int64_t value, std::int64_t distance) {
  if (distance <= -64 || distance >= 64) return 0;
  const auto bits = static_cast<std::uint64_t>(value);
  return static_cast<std::int64_t>(distance >= 0 ? bits << distance : bits >> -distance);
}

constexpr std::int64_t shift_right(std::int64_t value, std::int64_t distance) {
  return shift_left(value, wrapping_subtract(0, distance));
}

// The integer with exactly this value, if there is one.
constexpr std::optional<std::int64_t> exact_integer(double value) {
  if (!(value >= -0x1p63 && value < 0x1p63)) return std::nullopt;
  const auto truncated = static_cast<std::int64_t>(value);
  if (static_cast<double>(truncated) != value) return std::nullopt;
  return truncated;
}

}  // namespace perigee
