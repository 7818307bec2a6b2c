// Loading, converting and storing C's numbers and addresses. Nothing here expects an address to be aligned.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "vm/ffi/types/ctype.h"

namespace perigee::ffi {

static_assert(std::endian::native == std::endian::little, "a narrow integer is taken for the start of a wide one");

template <typename T>
T load(const void* address) {
  T value;
  std::memcpy(static_cast<void*>(&value), address, sizeof value);
  return value;
}

template <typename T>
void store(void* address, T value) {
  std::memcpy(address, static_cast<const void*>(&value), sizeof value);
}

// The low bits of a number, extended to 64 again.
constexpr std::uint64_t extend(std::uint64_t bits, unsigned count, bool is_unsigned) {
  const unsigned spare = 64 - count;
  if (is_unsigned) return bits << spare >> spare;
  return static_cast<std::uint64_t>(static_cast<std::int64_t>(bits << spare) >> spare);
}

// A number on its way from one type to another.
struct Number {
  enum class Form : std::uint8_t { signed_integer, unsigned_integer, floating };

  static Number integer(std::uint64_t bits, bool is_unsigned = false) {
    return {is_unsigned ? Form::unsigned_integer : Form::signed_integer, bits};
  }
  static Number floating(double value) { return {Form::floating, std::bit_cast<std::uint64_t>(value)}; }

  // A float loses its fraction. C does not say what one out of range gives; here it is 2^63 on every processor.
  [[nodiscard]] std::uint64_t to_bits(bool is_for_unsigned = false) const {
    if (form != Form::floating) return bits;
    const auto value = std::bit_cast<double>(bits);
    if (value >= -0x1p63 && value < 0x1p63) return static_cast<std::uint64_t>(static_cast<std::int64_t>(value));
    return is_for_unsigned && value >= 0x1p63 && value < 0x1p64 ? static_cast<std::uint64_t>(value) : 1ULL << 63;
  }

  template <typename Float>
  [[nodiscard]] Float to() const {
    if (form == Form::floating) return static_cast<Float>(std::bit_cast<double>(bits));
    if (form == Form::unsigned_integer) return static_cast<Float>(bits);
    return static_cast<Float>(static_cast<std::int64_t>(bits));
  }

  [[nodiscard]] bool is_zero() const { return form == Form::floating ? to<double>() == 0 : bits == 0; }

  Form form;
  std::uint64_t bits;
};

// Integers of more than 64 bits and incomplete enums are not.
inline bool is_convertible_number(const CType& type) {
  return type.is(Kind::floating) || (type.is_integral() && type.size <= 8);
}

// For those numbers, and for pointers and references.
Number load_number(const CType& type, const void* address);
void store_number(const CType& type, void* address, Number number);

// `record` is the address that the field's offset counts from. These touch only the bytes that hold its bits.
Number load_bit_field(const Member& field, const std::byte* record);
void store_bit_field(const Member& field, std::byte* record, std::uint64_t bits);

}  // namespace perigee::ffi
