// The numbers that fit into an A64 instruction. Each type holds the bits of its field, and `of` finds them.
#pragma once

#include <cstdint>
#include <optional>

namespace perigee::jit::a64 {

// For additions and comparisons: 12 bits, which may be shifted left by 12.
struct ArithmeticImmediate {
  static std::optional<ArithmeticImmediate> of(std::uint64_t value);

  std::uint32_t field;
};

// For logical operations: a rotated run of ones, in an element of 2 to 64 bits that is repeated across the word.
struct LogicalImmediate {
  static std::optional<LogicalImmediate> of(std::uint64_t value);

  std::uint32_t field;
};

// A float with a sign, three bits of exponent and four of fraction.
struct FloatImmediate {
  static std::optional<FloatImmediate> of(std::uint64_t bits);

  std::uint32_t field;
};

}  // namespace perigee::jit::a64
