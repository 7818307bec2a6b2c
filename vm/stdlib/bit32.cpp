// The bit32 library of Lua 5.2, which Debian's Lua 5.3 keeps. It takes integers modulo 2^32.
#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <functional>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/dialect/numbers.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"

namespace perigee {
namespace {

constexpr std::uint32_t all_32_bits = 0xffff'ffff;

std::uint32_t bits_argument(Call call, int index) {
  if (rule::numbers_are_doubles(call.state().dialect)) return rounded_unsigned_argument(call, index);
  return static_cast<std::uint32_t>(call.integer(index));
}

Outcome bits_result(Call call, std::uint32_t bits) { return call.result(Value::integer(bits)); }

template <typename Operation>
std::uint32_t fold_bits(Call call, std::uint32_t bits, Operation operation) {
  for (int index = 1; index <= call.count(); ++index) bits = operation(bits, bits_argument(call, index));
  return bits;
}

Outcome bit32_band(Call call) { return bits_result(call, fold_bits(call, all_32_bits, std::bit_and())); }
Outcome bit32_bor(Call call) { return bits_result(call, fold_bits(call, 0, std::bit_or())); }
Outcome bit32_bxor(Call call) { return bits_result(call, fold_bits(call, 0, std::bit_xor())); }
Outcome bit32_btest(Call call) {
  return call.result(Value::boolean(fold_bits(call, all_32_bits, std::bit_and()) != 0));
}
Outcome bit32_bnot(Call call) { return bits_result(call, ~bits_argument(call, 1)); }

Outcome bit32_lshift(Call call) {
  const std::int64_t distance = int_argument(call, 2);
  return bits_result(call, shift_left(bits_argument(call, 1), distance));
}

Outcome bit32_rshift(Call call) {
  const std::int64_t distance = int_argument(call, 2);
  return bits_result(call, shift_right(bits_argument(call, 1), distance));
}

Outcome bit32_arshift(Call call) {
  const std::uint32_t bits = bits_argument(call, 1);
  const std::int64_t distance = int_argument(call, 2);
  if (distance < 0) return bits_result(call, shift_right(bits, distance));
  return bits_result(call, static_cast<std::int32_t>(bits) >> std::min<std::int64_t>(distance, 31));
}

Outcome bit32_lrotate(Call call) {
  const int distance = int_argument(call, 2) & 31;
  return bits_result(call, std::rotl(bits_argument(call, 1), distance));
}

Outcome bit32_rrotate(Call call) {
  const int distance = int_argument(call, 2) & 31;
  return bits_result(call, std::rotr(bits_argument(call, 1), distance));
}

struct BitField {
  int offset;
  std::uint32_t mask;  // in place
};

// Its offset is at `index`, and its width after that.
BitField bit_field_argument(Call call, int index) {
  const std::int64_t offset = int_argument(call, index);
  const std::int64_t width = int_argument_or(call, index + 1, 1);
  call.check(offset >= 0, index, "field cannot be negative");
  call.check(width > 0, index + 1, "width must be positive");
  if (width > 32 - offset) call.error("trying to access non-existent bits");
  return {static_cast<int>(offset), all_32_bits >> (32 - width) << offset};
}

Outcome bit32_extract(Call call) {
  const std::uint32_t bits = bits_argument(call, 1);
  const BitField field = bit_field_argument(call, 2);
  return bits_result(call, (bits & field.mask) >> field.offset);
}

Outcome bit32_replace(Call call) {
  const std::uint32_t bits = bits_argument(call, 1);
  const std::uint32_t replacement = bits_argument(call, 2);
  const BitField field = bit_field_argument(call, 3);
  return bits_result(call, (bits & ~field.mask) | (replacement << field.offset & field.mask));
}

constexpr auto bit32_functions = std::to_array<LibraryFunction>({
    {"arshift", bit32_arshift, Intrinsic::bit32_shift_right_signed},
    {"band", bit32_band, Intrinsic::bit32_and},
    {"bnot", bit32_bnot, Intrinsic::bit32_not},
    {"bor", bit32_bor, Intrinsic::bit32_or},
    {"btest", bit32_btest, Intrinsic::bit32_test},
    {"bxor", bit32_bxor, Intrinsic::bit32_xor},
    {"extract", bit32_extract, Intrinsic::bit32_extract},
    {"lrotate", bit32_lrotate, Intrinsic::bit32_rotate_left},
    {"lshift", bit32_lshift, Intrinsic::bit32_shift_left},
    {"replace", bit32_replace},
    {"rrotate", bit32_rrotate, Intrinsic::bit32_rotate_right},
    {"rshift", bit32_rshift, Intrinsic::bit32_shift_right},
});

}  // namespace

Outcome open_bit32(Call call) {
  push_library(call, bit32_functions);
  return Outcome::results(1);
}

}  // namespace perigee
