#include "vm/jit/backend/arm64/immediates.h"

#include <bit>

namespace perigee::jit::a64 {

std::optional<ArithmeticImmediate> ArithmeticImmediate::of(std::uint64_t value) {
  constexpr std::uint32_t limit = 1 << 12;
  if (value < limit) return ArithmeticImmediate{static_cast<std::uint32_t>(value)};
  if (value % limit != 0 || value / limit >= limit) return std::nullopt;
  return ArithmeticImmediate{limit | static_cast<std::uint32_t>(value / limit)};
}

std::optional<LogicalImmediate> LogicalImmediate::of(std::uint64_t value) {
  if (value == 0 || ~value == 0) return std::nullopt;
  // Turned so that a run of ones starts at bit 0. The element is that run and the zeros up to the next one.
  const int turn = std::countr_zero(value & ~std::rotl(value, 1));
  const std::uint64_t upright = std::rotr(value, turn);
  const int ones = std::countr_one(upright);
  const int size = upright >> ones == 0 ? 64 : ones + std::countr_zero(upright >> ones);
  if (std::rotr(value, size) != value) return std::nullopt;

  // The leading bits of the run's length give the size of the element: 0 for 32, 10 for 16, 110 for 8, and so on.
  const auto length = static_cast<std::uint32_t>(-2 * size | (ones - 1)) & 63;
  const auto rotation = static_cast<std::uint32_t>(-turn & (size - 1));
  return LogicalImmediate{(size == 64 ? 1U << 12 : 0) | rotation << 6 | length};
}

std::optional<FloatImmediate> FloatImmediate::of(std::uint64_t bits) {
  const std::uint64_t upper_exponent = bits >> 54 & 0x1ff;
  if (bits << 16 != 0 || (upper_exponent != 0x100 && upper_exponent != 0xff)) return std::nullopt;
  return FloatImmediate{static_cast<std::uint32_t>((bits >> 56 & 0x80) | (bits >> 48 & 0x7f))};
}

}  // namespace perigee::jit::a64
