// The A64 instructions that the back end uses, all of ARMv8.0, under their mnemonics and with their operands in the
// assembler's order. Each function gives the instruction's word. A test compares every one with GNU as.
#pragma once

#include <bit>
#include <cstdint>

#include "vm/jit/backend/arm64/immediates.h"

namespace perigee::jit::a64 {

using Word = std::uint32_t;

// Register 31 is the stack pointer in an address and beside an ArithmeticImmediate. Elsewhere it reads as zero.
enum class X : std::uint8_t { link = 30, zero = 31, sp = 31 };
enum class D : std::uint8_t {};

// Flipping the lowest bit gives the opposite one.
enum class Condition : std::uint8_t { eq, ne, hs, lo, mi, pl, vs, vc, hi, ls, ge, lt, gt, le };
constexpr Condition opposite(Condition condition) { return static_cast<Condition>(static_cast<Word>(condition) ^ 1); }

enum class Shift : std::uint8_t { lsl, lsr, asr };

// The last operand of most operations on words.
struct Shifted {
  // NOLINTNEXTLINE(google-explicit-constructor): a plain register is one too
  constexpr Shifted(X source, Shift kind = Shift::lsl, int distance = 0)
      : field(static_cast<Word>(kind) << 22 | static_cast<Word>(source) << 16 | static_cast<Word>(distance) << 10) {}

  Word field;
};

template <typename Target, typename First, typename Second = X>
constexpr Word with_registers(Word opcode, Target target, First first, Second second = {}) {
  return opcode | static_cast<Word>(second) << 16 | static_cast<Word>(first) << 5 | static_cast<Word>(target);
}

// The lowest `count` bits of a number that may be negative.
constexpr Word low_bits(std::int64_t number, int count) { return static_cast<Word>(number) & ((Word{1} << count) - 1); }

constexpr bool fits_signed(std::int64_t number, int bit_count) {
  return number >= -(std::int64_t{1} << (bit_count - 1)) && number < std::int64_t{1} << (bit_count - 1);
}

// Words. The forms that end in `s` set the flags.

enum class Arithmetic : Word { add = 0x8000'0000, adds = 0xa000'0000, sub = 0xc000'0000, subs = 0xe000'0000 };
enum class Logic : Word { and_ = 0x8000'0000, orr = 0xa000'0000, eor = 0xc000'0000, ands = 0xe000'0000 };

constexpr Word encode(Arithmetic operation, X d, X n, Shifted m) {
  return with_registers(static_cast<Word>(operation) | 0x0b00'0000 | m.field, d, n);
}
constexpr Word encode(Arithmetic operation, X d, X n, ArithmeticImmediate m) {
  return with_registers(static_cast<Word>(operation) | 0x1100'0000 | m.field << 10, d, n);
}
constexpr Word encode(Logic operation, X d, X n, Shifted m) {
  return with_registers(static_cast<Word>(operation) | 0x0a00'0000 | m.field, d, n);
}
constexpr Word encode(Logic operation, X d, X n, LogicalImmediate m) {
  return with_registers(static_cast<Word>(operation) | 0x1200'0000 | m.field << 10, d, n);
}
constexpr Word encode(Shift kind, X d, X n, X distance) {
  return with_registers(0x9ac0'2000 | static_cast<Word>(kind) << 10, d, n, distance);
}

constexpr Word mov(X d, Shifted m) { return encode(Logic::orr, d, X::zero, m); }

// These set the 16 bits from bit `position`. The others become zeros, become ones as all are inverted, or are kept.
enum class MoveWide : Word { movz = 0xd280'0000, movn = 0x9280'0000, movk = 0xf280'0000 };
constexpr Word encode(MoveWide operation, X d, std::uint16_t part, int position) {
  return static_cast<Word>(operation) | static_cast<Word>(position / 16) << 21 | Word{part} << 5 | static_cast<Word>(d);
}

constexpr Word madd(X d, X n, X m, X a) { return with_registers(0x9b00'0000 | static_cast<Word>(a) << 10, d, n, m); }
constexpr Word msub(X d, X n, X m, X a) { return with_registers(0x9b00'8000 | static_cast<Word>(a) << 10, d, n, m); }
constexpr Word umulh(X d, X n, X m) { return with_registers(0x9bc0'7c00, d, n, m); }
constexpr Word sdiv(X d, X n, X m) { return with_registers(0x9ac0'0c00, d, n, m); }

// sxtb, sxth or sxtw, for 8, 16 or 32 bits.
constexpr Word sxt(X d, X n, Word bit_count) { return with_registers(0x9340'0000 | (bit_count - 1) << 10, d, n); }
constexpr Word ror(X d, X n, Word distance) { return with_registers(0x93c0'0000 | distance << 10, d, n, n); }
constexpr Word ror_32(X d, X n, Word distance) { return with_registers(0x1380'0000 | distance << 10, d, n, n); }
constexpr Word rev(X d, X n) { return with_registers(0xdac0'0c00, d, n); }
constexpr Word csel(X d, X n, X m, Condition condition) {
  return with_registers(0x9a80'0000 | static_cast<Word>(condition) << 12, d, n, m);
}

// If the condition holds, this sets the flags by n + addend. Otherwise they become `flags`: NZCV, from high to low.
constexpr Word ccmn(X n, Word addend, Word flags, Condition condition) {
  return with_registers(0xba40'0800 | static_cast<Word>(condition) << 12, flags, n, addend);
}

// Floats.

enum class FloatBinary : Word { fmul = 0x1e60'0800, fdiv = 0x1e60'1800, fadd = 0x1e60'2800, fsub = 0x1e60'3800 };
enum class FloatUnary : Word {
  fmov = 0x1e60'4000,
  fabs = 0x1e60'c000,
  fneg = 0x1e61'4000,
  fsqrt = 0x1e61'c000,
  frintp = 0x1e64'c000,          // rounds up
  frintm = 0x1e65'4000,          // rounds down
  fcvt_to_single = 0x1e62'4000,  // in the low half, with zeros above
  fcvt_from_single = 0x1e22'c000,
};

constexpr Word encode(FloatBinary operation, D d, D n, D m) {
  return with_registers(static_cast<Word>(operation), d, n, m);
}
constexpr Word encode(FloatUnary operation, D d, D n) { return with_registers(static_cast<Word>(operation), d, n); }

constexpr Word fmov(D d, FloatImmediate value) { return 0x1e60'1000 | value.field << 13 | static_cast<Word>(d); }
constexpr Word fmov(D d, X n) { return with_registers(0x9e67'0000, d, n); }
constexpr Word fmov(X d, D n) { return with_registers(0x9e66'0000, d, n); }
constexpr Word scvtf(D d, X n) { return with_registers(0x9e62'0000, d, n); }
constexpr Word fcvtzs(X d, D n) { return with_registers(0x9e78'0000, d, n); }  // saturates; 0 for NaN
constexpr Word fcmp(D n, D m) { return with_registers(0x1e60'2000, 0, n, m); }
constexpr Word fcmp_zero(D n) { return with_registers(0x1e60'2008, 0, n); }
constexpr Word fcsel(D d, D n, D m, Condition condition) {
  return with_registers(0x1e60'0c00 | static_cast<Word>(condition) << 12, d, n, m);
}

// Memory.

// A load or a store of a register, still without an address.
struct Access {
  // Whether `at` takes the offset.
  [[nodiscard]] constexpr bool reaches(std::int64_t offset) const {
    return fits_scaled(offset) || fits_signed(offset, 9);
  }

  [[nodiscard]] constexpr Word at(X start, std::int64_t offset) const {
    if (!fits_scaled(offset)) return with_registers(opcode | low_bits(offset, 9) << 12, 0, start);
    return with_registers(opcode | 0x0100'0000 | static_cast<Word>(offset / size()) << 10, 0, start);
  }

  // The index counts bytes, or units of size().
  [[nodiscard]] constexpr Word at(X start, X index, bool is_scaled) const {
    return with_registers(opcode | 0x0020'6800 | (is_scaled ? 0x1000 : 0), 0, start, index);
  }

  [[nodiscard]] constexpr int size() const { return 1 << (opcode >> 30); }

  [[nodiscard]] constexpr bool fits_scaled(std::int64_t offset) const {
    return offset >= 0 && offset % size() == 0 && offset / size() < 4096;
  }

  Word opcode;
};

// A narrow load extends with zeros.
constexpr Access str(X t, Word size = 8) {
  return {static_cast<Word>(std::countr_zero(size)) << 30 | 0x3800'0000 | static_cast<Word>(t)};
}
constexpr Access ldr(X t, Word size = 8) { return {str(t, size).opcode | 0x0040'0000}; }
constexpr Access str(D t) { return {0xfc00'0000 | static_cast<Word>(t)}; }
constexpr Access ldr(D t) { return {str(t).opcode | 0x0040'0000}; }

// Likewise for two registers and adjacent words.
struct PairAccess {
  static constexpr bool reaches(std::int64_t offset) { return offset % 8 == 0 && fits_signed(offset / 8, 7); }

  [[nodiscard]] constexpr Word at(X start, std::int64_t offset) const { return in_mode(0x0100'0000, start, offset); }
  // These add the offset to `start`, before or after the access.
  [[nodiscard]] constexpr Word pre_indexed(X start, int offset) const { return in_mode(0x0180'0000, start, offset); }
  [[nodiscard]] constexpr Word post_indexed(X start, int offset) const { return in_mode(0x0080'0000, start, offset); }

  [[nodiscard]] constexpr Word in_mode(Word mode, X start, std::int64_t offset) const {
    return with_registers(opcode | mode | low_bits(offset / 8, 7) << 15, 0, start);
  }

  Word opcode;
};

constexpr PairAccess stp(X t, X u) { return {0xa800'0000 | static_cast<Word>(u) << 10 | static_cast<Word>(t)}; }
constexpr PairAccess stp(D t, D u) { return {0x6c00'0000 | static_cast<Word>(u) << 10 | static_cast<Word>(t)}; }
constexpr PairAccess ldp(X t, X u) { return {stp(t, u).opcode | 0x0040'0000}; }
constexpr PairAccess ldp(D t, D u) { return {stp(t, u).opcode | 0x0040'0000}; }

// Control.

// An instruction that refers to a place in the code, still without the distance to it.
struct Relative {
  [[nodiscard]] constexpr bool reaches(std::int64_t bytes) const { return fits_signed(bytes / 4, bit_count); }
  [[nodiscard]] constexpr Word to(std::int64_t bytes) const {
    return opcode | low_bits(bytes / 4, bit_count) << (bit_count == 26 ? 0 : 5);
  }
  // For a conditional branch.
  [[nodiscard]] constexpr Relative inverted() const {
    return {opcode ^ (opcode >> 24 == 0x54 ? 1 : Word{1} << 24), bit_count};
  }

  Word opcode;
  int bit_count;
};

constexpr Relative b() { return {0x1400'0000, 26}; }
constexpr Relative bl() { return {0x9400'0000, 26}; }
constexpr Relative b(Condition condition) { return {0x5400'0000 | static_cast<Word>(condition), 19}; }
constexpr Relative cbz(X t) { return {0xb400'0000 | static_cast<Word>(t), 19}; }
constexpr Relative cbnz(X t) { return cbz(t).inverted(); }
constexpr Relative tbz(X t, Word bit) {
  return {0x3600'0000 | bit / 32 << 31 | bit % 32 << 19 | static_cast<Word>(t), 14};
}
constexpr Relative tbnz(X t, Word bit) { return tbz(t, bit).inverted(); }
constexpr Relative ldr_literal(X t) { return {0x5800'0000 | static_cast<Word>(t), 19}; }
constexpr Relative ldr_literal(D t) { return {0x5c00'0000 | static_cast<Word>(t), 19}; }

constexpr Word br(X n) { return with_registers(0xd61f'0000, 0, n); }
constexpr Word blr(X n) { return with_registers(0xd63f'0000, 0, n); }
constexpr Word ret(X n) { return with_registers(0xd65f'0000, 0, n); }
constexpr Word nop() { return 0xd503'201f; }

}  // namespace perigee::jit::a64
