// The instruction set of standard Lua 5.4 chunks.
//
//           31      24 23      16 15 14       7 6      0
//     abc   |    C    |    B    | k |    A     | opcode |
//     abx   |        Bx or sBx      |    A     | opcode |
//     ax    |             Ax or sJ             | opcode |
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "compiler/bytecode/fields.h"
#include "compiler/bytecode/step.h"
#include "compiler/support/inline_text.h"

namespace perigee::lua54 {

// In the order of their numbers: identifier, name, layout, the kinds of up to three fields, the use of the k bit, and
// the operation of the Step that the instruction starts.
#define PERIGEE_LUA54_OPCODES(X)                                                    \
  X(move, "MOVE", abc, reg, reg, unused, unused, move)                              \
  X(loadi, "LOADI", asbx, reg, signed_number, unused, unused, move)                 \
  X(loadf, "LOADF", asbx, reg, signed_number, unused, unused, move)                 \
  X(loadk, "LOADK", abx, reg, constant, unused, unused, move)                       \
  X(loadkx, "LOADKX", abx, reg, unused, unused, unused, move)                       \
  X(loadfalse, "LOADFALSE", abc, reg, unused, unused, unused, move)                 \
  X(lfalseskip, "LFALSESKIP", abc, reg, unused, unused, unused, move_and_skip)      \
  X(loadtrue, "LOADTRUE", abc, reg, unused, unused, unused, move)                   \
  X(loadnil, "LOADNIL", abc, reg, number, unused, unused, load_nil)                 \
  X(getupval, "GETUPVAL", abc, reg, upvalue, unused, unused, move)                  \
  X(setupval, "SETUPVAL", abc, reg, upvalue, unused, unused, move)                  \
  X(gettabup, "GETTABUP", abc, reg, upvalue, constant, unused, get)                 \
  X(gettable, "GETTABLE", abc, reg, reg, reg, unused, get)                          \
  X(geti, "GETI", abc, reg, reg, number, unused, get)                               \
  X(getfield, "GETFIELD", abc, reg, reg, constant, unused, get)                     \
  X(settabup, "SETTABUP", abc, upvalue, constant, reg_or_constant, selects, set)    \
  X(settable, "SETTABLE", abc, reg, reg, reg_or_constant, selects, set)             \
  X(seti, "SETI", abc, reg, number, reg_or_constant, selects, set)                  \
  X(setfield, "SETFIELD", abc, reg, constant, reg_or_constant, selects, set)        \
  X(newtable, "NEWTABLE", abc, reg, number, number, extends, new_table)             \
  X(self, "SELF", abc, reg, reg, reg_or_constant, selects, get_method)              \
  X(addi, "ADDI", abc, reg, reg, signed_number, unused, add)                        \
  X(addk, "ADDK", abc, reg, reg, constant, unused, add)                             \
  X(subk, "SUBK", abc, reg, reg, constant, unused, subtract)                        \
  X(mulk, "MULK", abc, reg, reg, constant, unused, multiply)                        \
  X(modk, "MODK", abc, reg, reg, constant, unused, modulo)                          \
  X(powk, "POWK", abc, reg, reg, constant, unused, power)                           \
  X(divk, "DIVK", abc, reg, reg, constant, unused, divide)                          \
  X(idivk, "IDIVK", abc, reg, reg, constant, unused, floor_divide)                  \
  X(bandk, "BANDK", abc, reg, reg, constant, unused, bit_and)                       \
  X(bork, "BORK", abc, reg, reg, constant, unused, bit_or)                          \
  X(bxork, "BXORK", abc, reg, reg, constant, unused, bit_xor)                       \
  X(shri, "SHRI", abc, reg, reg, signed_number, unused, shift_right)                \
  X(shli, "SHLI", abc, reg, reg, signed_number, unused, shift_left)                 \
  X(add, "ADD", abc, reg, reg, reg, unused, add)                                    \
  X(sub, "SUB", abc, reg, reg, reg, unused, subtract)                               \
  X(mul, "MUL", abc, reg, reg, reg, unused, multiply)                               \
  X(mod, "MOD", abc, reg, reg, reg, unused, modulo)                                 \
  X(pow, "POW", abc, reg, reg, reg, unused, power)                                  \
  X(div, "DIV", abc, reg, reg, reg, unused, divide)                                 \
  X(idiv, "IDIV", abc, reg, reg, reg, unused, floor_divide)                         \
  X(band, "BAND", abc, reg, reg, reg, unused, bit_and)                              \
  X(bor, "BOR", abc, reg, reg, reg, unused, bit_or)                                 \
  X(bxor, "BXOR", abc, reg, reg, reg, unused, bit_xor)                              \
  X(shl, "SHL", abc, reg, reg, reg, unused, shift_left)                             \
  X(shr, "SHR", abc, reg, reg, reg, unused, shift_right)                            \
  X(mmbin, "MMBIN", abc, reg, reg, event, unused, invalid)                          \
  X(mmbini, "MMBINI", abc, reg, signed_number, event, flag, invalid)                \
  X(mmbink, "MMBINK", abc, reg, constant, event, flag, invalid)                     \
  X(unm, "UNM", abc, reg, reg, unused, unused, negate)                              \
  X(bnot, "BNOT", abc, reg, reg, unused, unused, bit_not)                           \
  X(not_, "NOT", abc, reg, reg, unused, unused, logical_not)                        \
  X(len, "LEN", abc, reg, reg, unused, unused, length)                              \
  X(concat, "CONCAT", abc, reg, number, unused, unused, concatenate)                \
  X(close, "CLOSE", abc, reg, unused, unused, unused, close)                        \
  X(tbc, "TBC", abc, reg, unused, unused, unused, mark_to_close)                    \
  X(jmp, "JMP", sj, offset, unused, unused, unused, jump)                           \
  X(eq, "EQ", abc, reg, reg, unused, flag, jump_if_equal)                           \
  X(lt, "LT", abc, reg, reg, unused, flag, jump_if_less)                            \
  X(le, "LE", abc, reg, reg, unused, flag, jump_if_less_equal)                      \
  X(eqk, "EQK", abc, reg, constant, unused, flag, jump_if_equal)                    \
  X(eqi, "EQI", abc, reg, signed_number, unused, flag, jump_if_equal)               \
  X(lti, "LTI", abc, reg, signed_number, unused, flag, jump_if_less)                \
  X(lei, "LEI", abc, reg, signed_number, unused, flag, jump_if_less_equal)          \
  X(gti, "GTI", abc, reg, signed_number, unused, flag, jump_if_less)                \
  X(gei, "GEI", abc, reg, signed_number, unused, flag, jump_if_less_equal)          \
  X(test, "TEST", abc, reg, unused, unused, flag, jump_if_truthy)                   \
  X(testset, "TESTSET", abc, reg, reg, unused, flag, jump_if_truthy)                \
  X(call, "CALL", abc, reg, number, number, unused, call)                           \
  X(tailcall, "TAILCALL", abc, reg, number, number, closes, tail_call)              \
  X(return_, "RETURN", abc, reg, number, number, closes, return_values)             \
  X(return0, "RETURN0", abc, unused, unused, unused, unused, return_values)         \
  X(return1, "RETURN1", abc, reg, unused, unused, unused, return_values)            \
  X(forloop, "FORLOOP", abx, reg, offset, unused, unused, for_loop)                 \
  X(forprep, "FORPREP", abx, reg, offset, unused, unused, for_prepare)              \
  X(tforprep, "TFORPREP", abx, reg, offset, unused, unused, iterator_prepare)       \
  X(tforcall, "TFORCALL", abc, reg, unused, number, unused, iterator_call)          \
  X(tforloop, "TFORLOOP", abx, reg, offset, unused, unused, iterator_loop)          \
  X(setlist, "SETLIST", abc, reg, number, number, extends, set_list)                \
  X(closure, "CLOSURE", abx, reg, child, unused, unused, closure)                   \
  X(vararg, "VARARG", abc, reg, unused, number, unused, varargs)                    \
  X(varargprep, "VARARGPREP", abc, number, unused, unused, unused, prepare_varargs) \
  X(extraarg, "EXTRAARG", ax, number, unused, unused, unused, invalid)

enum class Opcode : std::uint8_t {
#define PERIGEE_IDENTIFIER(identifier, ...) identifier,
  PERIGEE_LUA54_OPCODES(PERIGEE_IDENTIFIER)
#undef PERIGEE_IDENTIFIER
};

enum class Layout : std::uint8_t { abc, abx, asbx, ax, sj };

// What the one-bit field k means to an instruction.
enum class KBit : std::uint8_t {
  unused,
  selects,  // C is a constant
  extends,  // the following EXTRAARG holds the high bits of C
  flag,     // the outcome that a test expects, or that a metamethod's operands are swapped
  closes,   // the function may have upvalues or variables to close
};

struct alignas(16) OpcodeInfo {
  InlineText<10> name;
  Layout layout;
  FieldKind a;  // also Ax and sJ
  FieldKind b;  // also Bx and sBx
  FieldKind c;
  KBit k;
  Operation operation;
};

inline constexpr std::array opcodes{
#define PERIGEE_INFO(identifier, name, layout, a, b, c, k, operation) \
  OpcodeInfo{name, Layout::layout, FieldKind::a, FieldKind::b, FieldKind::c, KBit::k, Operation::operation},
    PERIGEE_LUA54_OPCODES(PERIGEE_INFO)
#undef PERIGEE_INFO
};

#undef PERIGEE_LUA54_OPCODES

namespace field {
inline constexpr BitField opcode{0, 7};
inline constexpr BitField a{7, 8};
inline constexpr BitField k{15, 1};
inline constexpr BitField b{16, 8};
inline constexpr BitField sb{16, 8, 127};
inline constexpr BitField c{24, 8};
inline constexpr BitField sc{24, 8, 127};
inline constexpr BitField bx{15, 17};
inline constexpr BitField sbx{15, 17, 65535};
inline constexpr BitField ax{7, 25};
inline constexpr BitField sj{7, 25, 16777215};
}  // namespace field

// The two numbers of NEWTABLE and SETLIST. The large one may go on in an EXTRAARG.
struct TableFields {
  BitField small;
  BitField large;
};
inline constexpr TableFields table_fields{field::b, field::c};

// The C field of MMBIN, MMBINI and MMBINK numbers the metamethods. Those of operators follow Operation's order.
inline constexpr int first_operator_event = 6;
constexpr int event_of(Operation binary) {
  return first_operator_event + static_cast<int>(binary) - static_cast<int>(Operation::add);
}
constexpr Operation operator_of(int event) {
  return static_cast<Operation>(event - first_operator_event + static_cast<int>(Operation::add));
}

constexpr Opcode opcode_of(std::uint32_t word) { return static_cast<Opcode>(field::opcode.get(word)); }
constexpr bool is_known(Opcode opcode) { return static_cast<std::size_t>(opcode) < opcodes.size(); }
constexpr const OpcodeInfo& info(Opcode opcode) { return opcodes[static_cast<std::size_t>(opcode)]; }

// For a signed B or C, pass `value + field::sb.bias`.
constexpr std::uint32_t encode_abc(Opcode opcode, int a, int b = 0, int c = 0, bool k = false) {
  return static_cast<std::uint32_t>(opcode) | field::a.with(0, a) | field::b.with(0, b) | field::c.with(0, c) |
         field::k.with(0, k ? 1 : 0);
}

constexpr std::uint32_t encode_abx(Opcode opcode, int a, int bx) { return field::bx.with(encode_abc(opcode, a), bx); }
constexpr std::uint32_t encode_asbx(Opcode opcode, int a, int sbx) {
  return field::sbx.with(encode_abc(opcode, a), sbx);
}
constexpr std::uint32_t encode_ax(Opcode opcode, int ax) { return field::ax.with(encode_abc(opcode, 0), ax); }
constexpr std::uint32_t encode_sj(Opcode opcode, int sj) { return field::sj.with(encode_abc(opcode, 0), sj); }

}  // namespace perigee::lua54
