#include "vm/ffi/bit.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <functional>

#include "vm/ffi/data/cdata.h"
#include "vm/ffi/data/writing.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"

namespace perigee::ffi {
namespace {

// What an operation works on. Of several operands, the one that comes last here decides.
enum class BitType : std::uint8_t { int32, int64, uint64 };

struct BitOperand {
  [[nodiscard]] std::uint32_t low_bits() const {
    return type == BitType::int32 ? rounded_unsigned(number.to<double>())
                                  : static_cast<std::uint32_t>(number.to_bits());
  }
  [[nodiscard]] std::uint64_t bits_as(BitType wanted) const {
    return wanted == BitType::int32 ? low_bits() : number.to_bits(wanted == BitType::uint64);
  }

  BitType type;
  Number number;
};

BitOperand bit_operand(Call call, int index) {
  if (as_cdata(call[index]) == nullptr) return {BitType::int32, Number::floating(call.number(index))};
  const Context& context = Context::of(call.state());
  const std::optional<Number> number = as_c_number(context, call[index]);
  if (!number) call.argument_error(index, {"cannot convert '", describe_type(context, call[index]), "' to 'int64_t'"});
  return {number->form == Number::Form::unsigned_integer ? BitType::uint64 : BitType::int64, *number};
}

Outcome bit_result(Call call, BitType type, std::uint64_t bits) {
  if (type == BitType::int32) return call.result(Value::integer(static_cast<std::int32_t>(bits)));
  Context& context = Context::of(call.state());
  return call.result(new_word_cdata(context, type == BitType::uint64 ? context.uint64_type : context.int64_type, bits));
}

Outcome normalize_bits(Call call) { return bit_result(call, BitType::int32, bit_operand(call, 1).low_bits()); }

Outcome invert_bits(Call call) {
  const BitOperand operand = bit_operand(call, 1);
  return bit_result(call, operand.type, ~operand.bits_as(operand.type));
}

Outcome swap_bytes(Call call) {
  const BitOperand operand = bit_operand(call, 1);
  const std::uint64_t swapped = __builtin_bswap64(operand.bits_as(operand.type));
  return bit_result(call, operand.type, operand.type == BitType::int32 ? swapped >> 32 : swapped);
}

template <typename Operation>
Outcome combine_bits(Call call) {
  BitType type = bit_operand(call, 1).type;
  for (int index = 2; index <= call.count(); ++index) type = std::max(type, bit_operand(call, index).type);
  std::uint64_t bits = bit_operand(call, 1).bits_as(type);
  for (int index = 2; index <= call.count(); ++index) bits = Operation()(bits, bit_operand(call, index).bits_as(type));
  return bit_result(call, type, bits);
}

// `move` takes an unsigned integer of either width. The distance counts modulo that width.
template <typename Move>
Outcome move_bits(Call call, Move move) {
  const BitOperand operand = bit_operand(call, 1);
  const std::uint32_t distance = bit_operand(call, 2).low_bits();
  if (operand.type == BitType::int32) return bit_result(call, operand.type, move(operand.low_bits(), distance % 32));
  return bit_result(call, operand.type, move(operand.bits_as(operand.type), distance % 64));
}

Outcome shift_bits_left(Call call) {
  return move_bits(call, [](auto bits, int distance) { return bits << distance; });
}

Outcome shift_bits_right(Call call) {
  return move_bits(call, [](auto bits, int distance) { return bits >> distance; });
}

Outcome shift_bits_with_sign(Call call) {
  return move_bits(call, []<typename Bits>(Bits bits, int distance) {
    return static_cast<Bits>(static_cast<std::make_signed_t<Bits>>(bits) >> distance);
  });
}

Outcome rotate_bits_left(Call call) {
  return move_bits(call, [](auto bits, int distance) { return std::rotl(bits, distance); });
}

Outcome rotate_bits_right(Call call) {
  return move_bits(call, [](auto bits, int distance) { return std::rotr(bits, distance); });
}

// A negative count of digits asks for capitals.
Outcome bits_in_hexadecimal(Call call) {
  constexpr std::int64_t most_digits = 254;
  const BitOperand operand = bit_operand(call, 1);
  const std::int64_t usual_count = operand.type == BitType::int32 ? 8 : 16;
  const std::int64_t wanted =
      call.count() < 2 ? usual_count : static_cast<std::int32_t>(bit_operand(call, 2).low_bits());
  const std::string_view digits = wanted < 0 ? "0123456789ABCDEF" : "0123456789abcdef";
  const auto count = static_cast<std::size_t>(std::min(wanted < 0 ? -wanted : wanted, most_digits));
  std::array<char, most_digits> text{};
  std::uint64_t bits = operand.bits_as(operand.type);
  for (std::size_t position = count; position-- != 0; bits /= 16) text[position] = digits[bits % 16];
  return call.result(call.new_string({text.data(), count}));
}

constexpr auto bit_functions = std::to_array<LibraryFunction>({
    {"tobit", normalize_bits, Intrinsic::bit_normalize},
    {"bnot", invert_bits, Intrinsic::bit_not},
    {"bswap", swap_bytes, Intrinsic::bit_swap_bytes},
    {"band", combine_bits<std::bit_and<>>, Intrinsic::bit_and},
    {"bor", combine_bits<std::bit_or<>>, Intrinsic::bit_or},
    {"bxor", combine_bits<std::bit_xor<>>, Intrinsic::bit_xor},
    {"lshift", shift_bits_left, Intrinsic::bit_shift_left},
    {"rshift", shift_bits_right, Intrinsic::bit_shift_right},
    {"arshift", shift_bits_with_sign, Intrinsic::bit_shift_right_signed},
    {"rol", rotate_bits_left, Intrinsic::bit_rotate_left},
    {"ror", rotate_bits_right, Intrinsic::bit_rotate_right},
    {"tohex", bits_in_hexadecimal},
});

}  // namespace

Outcome open_bit(Call call) {
  push_standard_library(call, "bit", bit_functions);
  return Outcome::results(1);
}

}  // namespace perigee::ffi
