// The intrinsics of the bit32 library. A *word* here is a node whose low 32 bits are an argument's.
#include "vm/jit/builder/doubles.h"
#include "vm/jit/builder/intrinsics/intrinsics.h"
#include "vm/jit/builder/numbers.h"

namespace perigee::jit::intrinsics {
namespace {

constexpr std::int64_t low_32_bits = 0xffff'ffff;
constexpr int bit32_width = 32;

// Feedback has only the first few arguments, and the others are taken for numbers of either kind.
TagSet number_tags_of(const BuiltinCall& call, int index) {
  return index < std::ssize(call.b.feedback().operands) || call.has(index, number_tags) ? call.tags(index)
                                                                                        : number_tags;
}

bool has_numbers(const BuiltinCall& call, int least_count) {
  for (int index = 0; index < call.count; ++index) {
    const TagSet tags = number_tags_of(call, index);
    if (tags.empty() || !tags.is_within(number_tags)) return false;
  }
  return call.count >= least_count;
}

Node* expect_word(Builder& b, const BuiltinCall& call, int index) {
  const Boxed number = expect_number(b, call.first + index, number_tags_of(call, index));
  const bool is_integer = tag_of(number.tag) == Tag::integer;
  if (!has_doubles(b)) return number.tag->is_constant() ? to_integer(b, number) : call.expect(index, Tag::integer);
  // Lua 5.2 adds a bias that leaves the rounded number in the low bits. Below 2^51, those are an integer's own.
  constexpr int exact_bits = 51;
  if (!is_integer) return b.as_word(b.compute(Op::float_add, to_float(b, number), b.float_constant(0x1.8p52)));
  expect_magnitude_below(b, number.payload, exact_bits);
  return number.payload;
}

// Exits unless it is from 0 to `largest`.
Node* expect_count(Builder& b, const BuiltinCall& call, int index, int largest) {
  const Boxed number = expect_number(b, call.first + index, call.tags(index));
  Node* count = number.tag->is_constant() ? to_integer(b, number) : b.exact_integer(to_float(b, number));
  b.guard(is_below(count, largest + 1));
  return count;
}

Node* unsigned_bits(Builder& b, Node* word) {
  return is_known_unsigned(word, bit32_width) ? word : b.compute(Op::bit_and, word, low_32_bits);
}

[[noreturn]] void finish_with_bits(Builder& b, const BuiltinCall& call, Node* word) {
  call.finish({integer(b, unsigned_bits(b, word))});
}

Node* combine_words(Builder& b, const BuiltinCall& call, Op op) {
  Node* word = expect_word(b, call, 0);
  for (int index = 1; index < call.count; ++index) word = b.compute(op, word, expect_word(b, call, index));
  return word;
}

// A negative distance, which shifts the other way, is left to the builtin.
void shift_word(Builder& b, const BuiltinCall& call, Op op) {
  constexpr int longest_shift = 63;
  if (!has_numbers(call, 2)) return;
  Node* word = expect_word(b, call, 0);
  if (op == Op::shift_right) word = unsigned_bits(b, word);
  finish_with_bits(b, call, b.compute(op, word, expect_count(b, call, 1, longest_shift)));
}

void rotate_word(Builder& b, const BuiltinCall& call, bool is_left) {
  if (!has_numbers(call, 2)) return;
  Node* bits = unsigned_bits(b, expect_word(b, call, 0));
  Node* distance = expect_count(b, call, 1, bit32_width);
  Node* rest = b.compute(Op::subtract, bit32_width, distance);
  Node* high = b.compute(Op::shift_left, bits, is_left ? distance : rest);
  finish_with_bits(b, call, b.compute(Op::bit_or, high, b.compute(Op::shift_right, bits, is_left ? rest : distance)));
}

}  // namespace

void bit32_and(Builder& b, const BuiltinCall& call) {
  if (has_numbers(call, 1)) finish_with_bits(b, call, combine_words(b, call, Op::bit_and));
}

void bit32_or(Builder& b, const BuiltinCall& call) {
  if (has_numbers(call, 1)) finish_with_bits(b, call, combine_words(b, call, Op::bit_or));
}

void bit32_xor(Builder& b, const BuiltinCall& call) {
  if (has_numbers(call, 1)) finish_with_bits(b, call, combine_words(b, call, Op::bit_xor));
}

void bit32_not(Builder& b, const BuiltinCall& call) {
  if (has_numbers(call, 1)) finish_with_bits(b, call, b.compute(Op::bit_xor, expect_word(b, call, 0), low_32_bits));
}

void bit32_test(Builder& b, const BuiltinCall& call) {
  if (has_numbers(call, 1))
    call.finish({boolean(b, !is_equal(unsigned_bits(b, combine_words(b, call, Op::bit_and)), 0))});
}

void bit32_shift_left(Builder& b, const BuiltinCall& call) { shift_word(b, call, Op::shift_left); }
void bit32_shift_right(Builder& b, const BuiltinCall& call) { shift_word(b, call, Op::shift_right); }

void bit32_shift_right_signed(Builder& b, const BuiltinCall& call) {
  if (!has_numbers(call, 2)) return;
  Node* high = b.compute(Op::shift_left, expect_word(b, call, 0), bit32_width);
  Node* extended = b.compute(Op::shift_right_signed, high, bit32_width);
  // The 32 copies of the sign are enough for such a distance.
  finish_with_bits(b, call, b.compute(Op::shift_right, extended, expect_count(b, call, 1, bit32_width)));
}

void bit32_rotate_left(Builder& b, const BuiltinCall& call) { rotate_word(b, call, true); }
void bit32_rotate_right(Builder& b, const BuiltinCall& call) { rotate_word(b, call, false); }

void bit32_extract(Builder& b, const BuiltinCall& call) {
  if (!has_numbers(call, 2)) return;
  Node* word = expect_word(b, call, 0);
  Node* offset = expect_count(b, call, 1, bit32_width - 1);
  Node* width = call.count > 2 ? expect_count(b, call, 2, bit32_width) : b.constant(1);
  b.guard(!is_equal(width, 0));
  b.guard(!is_less(bit32_width, b.compute(Op::add, offset, width)));
  Node* mask = b.compute(Op::add, b.compute(Op::shift_left, 1, width), -1);
  call.finish({integer(b, b.compute(Op::bit_and, b.compute(Op::shift_right, word, offset), mask))});
}

}  // namespace perigee::jit::intrinsics
