// The intrinsics for string.pack and string.unpack, with a constant format of integers and doubles.
#include <bit>
#include <climits>

#include "vm/jit/builder/intrinsics/string_support.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/settings/tuning.h"
#include "vm/runtime/pack_fields.h"

namespace perigee::jit::intrinsics {
namespace {

struct PackedNumber {
  [[nodiscard]] int bits() const { return size * CHAR_BIT; }
  // Where the byte of that significance lies.
  [[nodiscard]] int offset_of_byte(int index) const { return offset + (is_little_endian ? index : size - 1 - index); }

  PackField::Kind kind;
  int offset;
  int size;
  bool is_little_endian;
};

struct PackedLayout {
  List<PackedNumber> numbers;
  int size = 0;
};

constexpr int packed_word_bits = 64;

std::optional<PackedLayout> constant_layout(Builder& b, const BuiltinCall& call) {
  const String* string = b.code.uses(Optimization::constant_packing) ? constant_string(b, call, 0) : nullptr;
  if (string == nullptr) return std::nullopt;
  PackedLayout layout{List<PackedNumber>(b.pool)};
  std::endian order = std::endian::native;
  std::size_t field_count = 0;
  for (std::string_view format = string->view(); !format.empty();) {
    const std::optional<PackField> field = take_plain_option(format, order);
    if (!field || (field->kind == PackField::Kind::floating && field->size != sizeof(double))) return std::nullopt;
    if (field->size != 0 && ++field_count > tuning::most_packed_fields) return std::nullopt;
    const auto size = static_cast<int>(field->size);
    if (field->kind != PackField::Kind::filler)
      layout.numbers.push_back({field->kind, layout.size, size, order == std::endian::little});
    layout.size += size;
  }
  return layout;
}

Boxed unpack_number(Builder& b, Node* data, Node* position, const PackedNumber& number) {
  Node* word = b.constant(0);
  if (number.is_little_endian && std::has_single_bit(static_cast<unsigned>(number.size))) {
    word = bytes_at(b, data, position, number.offset, static_cast<Width>(number.size));
  } else {
    for (int index = 0; index < number.size; ++index) {
      Node* byte = bytes_at(b, data, position, number.offset_of_byte(index));
      word = b.compute(Op::bit_or, word, b.compute(Op::shift_left, byte, index * CHAR_BIT));
    }
  }
  if (number.kind == PackField::Kind::floating) return floating(b, b.as_float(word));
  const int unused = packed_word_bits - number.bits();
  if (number.kind == PackField::Kind::unsigned_integer || unused == 0) return integer(b, word);
  return integer(b, b.compute(Op::shift_right_signed, b.compute(Op::shift_left, word, unused), unused));
}

// The argument's bits. It exits if they do not fit.
Node* expect_packable(Builder& b, const BuiltinCall& call, int index, const PackedNumber& number) {
  if (number.kind == PackField::Kind::floating) {
    const TagSet tags = call.has(index, number_tags) ? call.tags(index) : number_tags;
    return b.as_word(to_float(b, expect_number(b, call.first + index, tags)));
  }
  Node* word = expect_whole_number(b, call, index);
  if (number.bits() == packed_word_bits) return word;
  const std::int64_t range = std::int64_t{1} << number.bits();
  const bool is_signed = number.kind == PackField::Kind::signed_integer;
  b.guard(is_below(b.compute(Op::add, word, is_signed ? range / 2 : 0), range));
  return word;
}

}  // namespace

void string_pack(Builder& b, const BuiltinCall& call) {
  const std::optional<PackedLayout> layout = constant_layout(b, call);
  if (!layout || std::cmp_greater(layout->size, StringTable::padding) || std::ssize(layout->numbers) >= call.count)
    return;
  for (int index = 1; const PackedNumber& number : layout->numbers) {
    if (number.kind != PackField::Kind::floating && !has_integer(call, index)) return;
    ++index;
  }
  List<Node*> bytes(b.pool);
  bytes.resize(layout->size, b.constant(0));
  for (int argument = 1; const PackedNumber& number : layout->numbers) {
    Node* word = expect_packable(b, call, argument++, number);
    for (int index = 0; index < number.size; ++index)
      bytes[number.offset_of_byte(index)] =
          b.compute(Op::bit_and, b.compute(Op::shift_right, word, index * CHAR_BIT), UINT8_MAX);
  }
  finish_with_bytes(b, call, bytes);
}

void string_unpack(Builder& b, const BuiltinCall& call) {
  if (!call.has(1, string_tags) || (call.count > 2 && !has_integer(call, 2))) return;
  const std::optional<PackedLayout> layout = constant_layout(b, call);
  if (!layout || layout->size == 0 || call.first + std::ssize(layout->numbers) > most_inlined_slots) return;
  Node* data = expect_string(b, call, 1);
  Node* position = call.count > 2 ? expect_whole_number(b, call, 2) : b.constant(1);
  b.guard(is_inside(b, data, position));
  b.guard(is_inside(b, data, b.compute(Op::add, position, layout->size - 1)));
  List<Boxed> results(b.pool);
  for (const PackedNumber& number : layout->numbers) results.push_back(unpack_number(b, data, position, number));
  results.push_back(integer(b, b.compute(Op::add, position, layout->size)));
  finish_call(b, results);
}

}  // namespace perigee::jit::intrinsics
