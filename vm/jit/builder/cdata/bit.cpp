// The intrinsics of the `bit` library. This mirrors vm/ffi/bit.cpp.
//
// A result of 32 bits is an integer with its sign extended. The next operation looks only at the low half, so it takes
// the word from before that extension, and a chain of operations extends only its last result. The pass
// arithmetic_narrowing does the same through sums.
#include <algorithm>

#include "vm/jit/builder/cdata/builtins.h"
#include "vm/jit/builder/cdata/scalars.h"
#include "vm/jit/builder/cdata/storage.h"
#include "vm/jit/builder/doubles.h"
#include "vm/jit/builder/numbers.h"

namespace perigee::jit {
namespace cdata {
namespace {

class BitOperation {
 public:
  // The result's width is decided by the first `deciding_count` operands.
  BitOperation(const Operation& operation, const BuiltinCall& call, Operands operands, std::size_t deciding_count)
      : b(operation.b), operation_(operation), call_(call), operands_(operands) {
    for (std::size_t index = 0; index < operands.size(); ++index) {
      const std::optional<CNumber> number = as_number(b, operands[index]);
      if (!number) operation.decline();
      if (operands[index].type == nullptr || index >= deciding_count) continue;
      width = 64;
      is_unsigned_ |= number->form == Form::unsigned_integer;
    }
  }

  // A word whose low `width` bits are the operand's.
  [[nodiscard]] Node* word(std::size_t index) const {
    return width == 64 ? to_word(b, *as_number(b, operands_[index]), is_unsigned_) : low_half(index);
  }
  [[nodiscard]] Node* narrowed_word(std::size_t index) const { return narrowed(word(index)); }
  [[nodiscard]] Node* narrowed(Node* word) const { return width == 64 ? word : without_extension(word); }
  [[nodiscard]] Node* distance() const { return b.compute(Op::bit_and, low_half(1), width - 1); }

  [[noreturn]] void finish(Node* bits) const {
    if (width == 32) call_.finish({integer(b, sign_extended(b, bits, 32))});
    const ffi::Context& context = operation_.context();
    call_.finish({new_word_cdata(operation_, is_unsigned_ ? context.uint64_type : context.int64_type, bits)});
  }

  Builder& b;
  int width = 32;

 private:
  // The library adds a bias that leaves the rounded number in the low bits. Below 2^51, those are an integer's own.
  [[nodiscard]] Node* low_half(std::size_t index) const {
    constexpr int exact_bits = 51;
    const CNumber number = *as_number(b, operands_[index]);
    if (operands_[index].type != nullptr) return to_word(b, number);
    if (number.form != Form::floating) {
      if (is_known_signed(number.node, exact_bits)) return number.node;
      if (!operation_.seen(static_cast<int>(index) + 1).was_huge) {
        expect_magnitude_below(b, number.node, exact_bits);
        return number.node;
      }
    }
    Node* biased = b.as_word(b.compute(Op::float_add, to_double(b, number), b.float_constant(0x1.8p52)));
    return biased->is_constant() ? sign_extended(b, biased, 32) : biased;
  }

  // A variable's value stays as it is: exits need that, and a second form would take a second register.
  [[nodiscard]] Node* without_extension(Node* word) const {
    const auto is_held = [&](const Slot& slot) { return slot.payload == word; };
    if (std::ranges::any_of(std::span(b.path().slots).first(call_.first), is_held)) return word;
    return word->op == Op::sign_extend && word->inputs[1]->is(32) ? word->inputs[0] : word;
  }

  const Operation& operation_;
  const BuiltinCall& call_;
  Operands operands_;
  bool is_unsigned_ = false;
};

// For a function whose first operand decides the width.
void with_bits(const BuiltinCall& call, int count, Then<const BitOperation&> build) {
  if (call.count != count) return;
  try_builtin(call, count, [&](const Operation& operation, Operands operands) {
    build(BitOperation(operation, call, operands, 1));
  });
}

void combine_bits(const BuiltinCall& call, Op op) {
  try_builtin(call, 1, [&](const Operation& operation, Operands operands) {
    const BitOperation bits(operation, call, operands, operands.size());
    Node* result = bits.narrowed_word(0);
    for (std::size_t index = 1; index < operands.size(); ++index) {
      Node* next = bits.narrowed_word(index);
      result = bits.b.compute(op, result, next->is_constant() ? sign_extended(bits.b, next, bits.width) : next);
    }
    bits.finish(result);
  });
}

void rotate_bits(const BuiltinCall& call, bool is_left) {
  with_bits(call, 2, [&](const BitOperation& bits) {
    Builder& b = bits.b;
    Node* word = bits.narrowed_word(0);
    const auto opposite = [&](Node* distance) {
      return b.compute(Op::bit_and, b.compute(Op::subtract, 0, distance), bits.width - 1);
    };
    Node* distance = is_left ? opposite(bits.distance()) : bits.distance();
    if (distance->is(0)) bits.finish(word);
    if (distance->is_constant())
      bits.finish(b.compute(bits.width == 32 ? Op::rotate_right_32 : Op::rotate_right, word, distance));
    if (bits.width == 32) {
      Node* twice =
          b.compute(Op::bit_or, zero_extended(b, word, sizeof(std::uint32_t)), b.compute(Op::shift_left, word, 32));
      bits.finish(b.compute(Op::shift_right, twice, distance));
    }
    Node* high = b.compute(Op::shift_left, word, opposite(distance));
    bits.finish(b.compute(Op::bit_or, high, b.compute(Op::shift_right, word, distance)));
  });
}

}  // namespace
}  // namespace cdata

namespace intrinsics {

using cdata::BitOperation;

void bit_normalize(Builder& b, const BuiltinCall& call) {
  cdata::with_bits(call, 1, [&](const BitOperation& bits) {
    Node* word = bits.word(0);
    call.finish({integer(b, is_known_signed(word, 32) ? word : cdata::sign_extended(b, bits.narrowed(word), 32))});
  });
}

void bit_and(Builder& /*b*/, const BuiltinCall& call) { cdata::combine_bits(call, Op::bit_and); }
void bit_or(Builder& /*b*/, const BuiltinCall& call) { cdata::combine_bits(call, Op::bit_or); }
void bit_xor(Builder& /*b*/, const BuiltinCall& call) { cdata::combine_bits(call, Op::bit_xor); }

void bit_not(Builder& b, const BuiltinCall& call) {
  cdata::with_bits(call, 1,
                   [&](const BitOperation& bits) { bits.finish(b.compute(Op::bit_xor, bits.narrowed_word(0), -1)); });
}

void bit_shift_left(Builder& b, const BuiltinCall& call) {
  cdata::with_bits(call, 2, [&](const BitOperation& bits) {
    Node* word = bits.narrowed_word(0);
    bits.finish(b.compute(Op::shift_left, word, bits.distance()));
  });
}

void bit_shift_right(Builder& b, const BuiltinCall& call) {
  cdata::with_bits(call, 2, [&](const BitOperation& bits) {
    Node* word = cdata::zero_extended(b, bits.narrowed_word(0), bits.width / CHAR_BIT);
    bits.finish(b.compute(Op::shift_right, word, bits.distance()));
  });
}

void bit_shift_right_signed(Builder& b, const BuiltinCall& call) {
  cdata::with_bits(call, 2, [&](const BitOperation& bits) {
    Node* word = cdata::sign_extended(b, bits.word(0), bits.width);
    bits.finish(b.compute(Op::shift_right_signed, word, bits.distance()));
  });
}

void bit_rotate_left(Builder& /*b*/, const BuiltinCall& call) { cdata::rotate_bits(call, true); }
void bit_rotate_right(Builder& /*b*/, const BuiltinCall& call) { cdata::rotate_bits(call, false); }

void bit_swap_bytes(Builder& b, const BuiltinCall& call) {
  cdata::with_bits(call, 1, [&](const BitOperation& bits) {
    bits.finish(b.compute(Op::shift_right_signed, b.compute(Op::byte_swap, bits.narrowed_word(0)), 64 - bits.width));
  });
}

}  // namespace intrinsics
}  // namespace perigee::jit
