// What the standard instruction sets have in common: 32-bit words made of bit fields, and what a field can mean.
#pragma once

#include <cstdint>

namespace perigee {

// A signed field is stored with `bias` added, so that its bits are never negative.
struct BitField {
  int position = 0;
  int width = 0;
  int bias = 0;

  [[nodiscard]] constexpr std::uint32_t mask() const { return (std::uint32_t{1} << width) - 1; }
  [[nodiscard]] constexpr int min() const { return -bias; }
  [[nodiscard]] constexpr int max() const { return static_cast<int>(mask()) - bias; }
  [[nodiscard]] constexpr bool fits(std::int64_t value) const { return value >= min() && value <= max(); }

  [[nodiscard]] constexpr int get(std::uint32_t word) const {
    return static_cast<int>((word >> position) & mask()) - bias;
  }

  // `word` with this field replaced. The value must fit.
  [[nodiscard]] constexpr std::uint32_t with(std::uint32_t word, int value) const {
    return (word & ~(mask() << position)) | (static_cast<std::uint32_t>(value + bias) << position);
  }
};

enum class FieldKind : std::uint8_t {
  unused,
  reg,
  constant,
  reg_or_constant,
  upvalue,
  number,
  signed_number,
  offset,  // the distance of a jump
  child,   // an index into Proto::children
  event,   // the number of a metamethod
};

}  // namespace perigee
