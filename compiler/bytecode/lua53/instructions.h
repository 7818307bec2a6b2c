// The instruction set of standard Lua 5.3 chunks.
//
//           31     23 22     14 13      6 5      0
//     abc   |    B    |    C    |    A    | opcode |
//     abx   |     Bx or sBx     |    A    | opcode |
//     ax    |             Ax              | opcode |
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "compiler/bytecode/fields.h"
#include "compiler/bytecode/step.h"
#include "compiler/support/inline_text.h"

namespace perigee::lua53 {

// In the order of their numbers: identifier, name, layout, the kinds of up to three fields, and the operation of the
// Step that the instruction starts.
#define PERIGEE_LUA53_OPCODES(X)                                                 \
  X(move, "MOVE", abc, reg, reg, unused, move)                                   \
  X(loadk, "LOADK", abx, reg, constant, unused, move)                            \
  X(loadkx, "LOADKX", abx, reg, unused, unused, move)                            \
  X(loadbool, "LOADBOOL", abc, reg, number, number, move)                        \
  X(loadnil, "LOADNIL", abc, reg, number, unused, load_nil)                      \
  X(getupval, "GETUPVAL", abc, reg, upvalue, unused, move)                       \
  X(gettabup, "GETTABUP", abc, reg, upvalue, reg_or_constant, get)               \
  X(gettable, "GETTABLE", abc, reg, reg, reg_or_constant, get)                   \
  X(settabup, "SETTABUP", abc, upvalue, reg_or_constant, reg_or_constant, set)   \
  X(setupval, "SETUPVAL", abc, reg, upvalue, unused, move)                       \
  X(settable, "SETTABLE", abc, reg, reg_or_constant, reg_or_constant, set)       \
  X(newtable, "NEWTABLE", abc, reg, number, number, new_table)                   \
  X(self, "SELF", abc, reg, reg, reg_or_constant, get_method)                    \
  X(add, "ADD", abc, reg, reg_or_constant, reg_or_constant, add)                 \
  X(sub, "SUB", abc, reg, reg_or_constant, reg_or_constant, subtract)            \
  X(mul, "MUL", abc, reg, reg_or_constant, reg_or_constant, multiply)            \
  X(mod, "MOD", abc, reg, reg_or_constant, reg_or_constant, modulo)              \
  X(pow, "POW", abc, reg, reg_or_constant, reg_or_constant, power)               \
  X(div, "DIV", abc, reg, reg_or_constant, reg_or_constant, divide)              \
  X(idiv, "IDIV", abc, reg, reg_or_constant, reg_or_constant, floor_divide)      \
  X(band, "BAND", abc, reg, reg_or_constant, reg_or_constant, bit_and)           \
  X(bor, "BOR", abc, reg, reg_or_constant, reg_or_constant, bit_or)              \
  X(bxor, "BXOR", abc, reg, reg_or_constant, reg_or_constant, bit_xor)           \
  X(shl, "SHL", abc, reg, reg_or_constant, reg_or_constant, shift_left)          \
  X(shr, "SHR", abc, reg, reg_or_constant, reg_or_constant, shift_right)         \
  X(unm, "UNM", abc, reg, reg, unused, negate)                                   \
  X(bnot, "BNOT", abc, reg, reg, unused, bit_not)                                \
  X(not_, "NOT", abc, reg, reg, unused, logical_not)                             \
  X(len, "LEN", abc, reg, reg, unused, length)                                   \
  X(concat, "CONCAT", abc, reg, reg, reg, concatenate)                           \
  X(jmp, "JMP", asbx, number, offset, unused, jump)                              \
  X(eq, "EQ", abc, number, reg_or_constant, reg_or_constant, jump_if_equal)      \
  X(lt, "LT", abc, number, reg_or_constant, reg_or_constant, jump_if_less)       \
  X(le, "LE", abc, number, reg_or_constant, reg_or_constant, jump_if_less_equal) \
  X(test, "TEST", abc, reg, unused, number, jump_if_truthy)                      \
  X(testset, "TESTSET", abc, reg, reg, number, jump_if_truthy)                   \
  X(call, "CALL", abc, reg, number, number, call)                                \
  X(tailcall, "TAILCALL", abc, reg, number, number, tail_call)                   \
  X(return_, "RETURN", abc, reg, number, unused, return_values)                  \
  X(forloop, "FORLOOP", asbx, reg, offset, unused, for_loop)                     \
  X(forprep, "FORPREP", asbx, reg, offset, unused, for_prepare)                  \
  X(tforcall, "TFORCALL", abc, reg, unused, number, iterator_call)               \
  X(tforloop, "TFORLOOP", asbx, reg, offset, unused, iterator_loop)              \
  X(setlist, "SETLIST", abc, reg, number, number, set_list)                      \
  X(closure, "CLOSURE", abx, reg, child, unused, closure)                        \
  X(vararg, "VARARG", abc, reg, number, unused, varargs)                         \
  X(extraarg, "EXTRAARG", ax, number, unused, unused, invalid)

enum class Opcode : std::uint8_t {
#define PERIGEE_IDENTIFIER(identifier, ...) identifier,
  PERIGEE_LUA53_OPCODES(PERIGEE_IDENTIFIER)
#undef PERIGEE_IDENTIFIER
};

enum class Layout : std::uint8_t { abc, abx, asbx, ax };

struct alignas(16) OpcodeInfo {
  InlineText<10> name;
  Layout layout;
  FieldKind a;  // also Ax
  FieldKind b;  // also Bx and sBx
  FieldKind c;
  Operation operation;
};

inline constexpr std::array opcodes{
#define PERIGEE_INFO(identifier, name, layout, a, b, c, operation) \
  OpcodeInfo{name, Layout::layout, FieldKind::a, FieldKind::b, FieldKind::c, Operation::operation},
    PERIGEE_LUA53_OPCODES(PERIGEE_INFO)
#undef PERIGEE_INFO
};

#undef PERIGEE_LUA53_OPCODES

namespace field {
inline constexpr BitField opcode{0, 6};
inline constexpr BitField a{6, 8};
inline constexpr BitField c{14, 9};
inline constexpr BitField b{23, 9};
inline constexpr BitField bx{14, 18};
inline constexpr BitField sbx{14, 18, 131071};
inline constexpr BitField ax{6, 26};
}  // namespace field

// A reg_or_constant field with this bit holds the index of a constant in the bits below it.
inline constexpr int constant_bit = 256;

// SETLIST counts its position in batches of this many items, from 1.
inline constexpr int list_batch_size = 50;

// NEWTABLE holds each size as a small float, eeeeexxx: xxx if the exponent is 0, and otherwise 1xxx << (eeeee - 1).
// Encoding rounds up.
constexpr int encode_table_size(std::uint32_t size) {
  int shift = 0;
  const auto mantissa = [&] { return (std::uint64_t{size} + (std::uint64_t{1} << shift) - 1) >> shift; };
  while (mantissa() >= 16) ++shift;
  return shift * 8 + static_cast<int>(mantissa());
}

// Saturates at the largest 32-bit integer.
constexpr std::int32_t decode_table_size(int encoded) {
  if (encoded < 16) return encoded;
  const int shift = encoded / 8 - 1;
  return shift > 27 ? INT32_MAX : (8 + encoded % 8) << shift;
}

constexpr Opcode opcode_of(std::uint32_t word) { return static_cast<Opcode>(field::opcode.get(word)); }
constexpr bool is_known(Opcode opcode) { return static_cast<std::size_t>(opcode) < opcodes.size(); }
constexpr const OpcodeInfo& info(Opcode opcode) { return opcodes[static_cast<std::size_t>(opcode)]; }

constexpr std::uint32_t encode_abc(Opcode opcode, int a, int b = 0, int c = 0) {
  return static_cast<std::uint32_t>(opcode) | field::a.with(0, a) | field::b.with(0, b) | field::c.with(0, c);
}

constexpr std::uint32_t encode_abx(Opcode opcode, int a, int bx) { return field::bx.with(encode_abc(opcode, a), bx); }
constexpr std::uint32_t encode_asbx(Opcode opcode, int a, int sbx) {
  return field::sbx.with(encode_abc(opcode, a), sbx);
}
constexpr std::uint32_t encode_ax(Opcode opcode, int ax) { return field::ax.with(encode_abc(opcode, 0), ax); }

}  // namespace perigee::lua53
