#include "vm/ffi/types/scalars.h"

#include <algorithm>

namespace perigee::ffi {
namespace {

std::uint64_t load_bits(const void* address, std::uint32_t size) {
  switch (size) {
    case 1: return load<std::uint8_t>(address);
    case 2: return load<std::uint16_t>(address);
    case 4: return load<std::uint32_t>(address);
    default: return load<std::uint64_t>(address);
  }
}

void store_bits(void* address, std::uint32_t size, std::uint64_t bits) {
  switch (size) {
    case 1: return store(address, static_cast<std::uint8_t>(bits));
    case 2: return store(address, static_cast<std::uint16_t>(bits));
    case 4: return store(address, static_cast<std::uint32_t>(bits));
    default: return store(address, bits);
  }
}

// Calls `visit` with the offset of each byte of a bit field, the field's first bit there, their count, and how many
// bits came before.
template <typename Visit>
void for_each_byte(const Member& field, Visit visit) {
  for (unsigned done = 0; done < field.bit_count;) {
    const unsigned position = field.first_bit + done;
    const unsigned count = std::min(8 - position % 8, field.bit_count - done);
    visit(field.offset + position / 8, position % 8, count, done);
    done += count;
  }
}

}  // namespace

Number load_number(const CType& type, const void* address) {
  if (type.is(Kind::floating)) {
    if (type.size == sizeof(double)) return Number::floating(load<double>(address));
    if (type.size == sizeof(float)) return Number::floating(load<float>(address));
    return Number::floating(static_cast<double>(load<long double>(address)));
  }
  const std::uint64_t bits = load_bits(address, type.size);
  if (type.is(Kind::boolean)) return Number::integer(bits != 0 ? 1 : 0);
  return Number::integer(extend(bits, type.size * 8, type.is_unsigned), type.is_unsigned && type.size == 8);
}

void store_number(const CType& type, void* address, Number number) {
  if (type.is(Kind::boolean)) return store_bits(address, type.size, number.is_zero() ? 0 : 1);
  if (!type.is(Kind::floating)) return store_bits(address, type.size, number.to_bits(type.is_unsigned));
  if (type.size == sizeof(double)) return store(address, number.to<double>());
  if (type.size == sizeof(float)) return store(address, number.to<float>());
  store(address, number.to<long double>());
}

Number load_bit_field(const Member& field, const std::byte* record) {
  std::uint64_t bits = 0;
  for_each_byte(field, [&](std::size_t offset, unsigned first, unsigned count, unsigned done) {
    bits |= extend(std::to_integer<std::uint64_t>(record[offset] >> first), count, true) << done;
  });
  return Number::integer(extend(bits, field.bit_count, field.type->is_unsigned), field.type->is_unsigned);
}

void store_bit_field(const Member& field, std::byte* record, std::uint64_t bits) {
  for_each_byte(field, [&](std::size_t offset, unsigned first, unsigned count, unsigned done) {
    const auto mask = static_cast<std::byte>(((1U << count) - 1) << first);
    const auto part = static_cast<std::byte>((bits >> done << first) & 0xff);
    record[offset] = (record[offset] & ~mask) | (part & mask);
  });
}

}  // namespace perigee::ffi
