// The instruction set of standard Lua 5.5 chunks, as it differs from that of 5.4.
//
// - Two instructions are new, and four opcodes have other numbers.
// - NEWTABLE and SETLIST give 6 bits to B and 10 to C.
// - SELF takes its key from a constant, whatever k is.
// - VARARG reads the table in B if k is set, and VARARGPREP has no operand.
// - A loop's first variable is a part of its state: see step.h.
#pragma once

#include "compiler/bytecode/lua54/instructions.h"

namespace perigee::lua55 {

using perigee::lua54::Opcode;
using perigee::lua54::opcode_of;
namespace field = perigee::lua54::field;

// The numbers that differ.
namespace opcode {
inline constexpr auto shli = Opcode{32};
inline constexpr auto shri = Opcode{33};
inline constexpr auto getvarg = Opcode{81};  // R[A] = the extra argument R[C]; B is the vararg table's register
inline constexpr auto errnnil = Opcode{82};  // an error unless R[A] is nil; the name is the constant Bx - 1, if any
inline constexpr auto varargprep = Opcode{83};
inline constexpr auto extraarg = Opcode{84};
}  // namespace opcode

inline constexpr perigee::lua54::TableFields table_fields{{16, 6}, {22, 10}};

// The same instruction with its number in 5.4. One that 5.4 lacks gets a number that it does not know.
constexpr std::uint32_t as_lua54(std::uint32_t word) {
  const Opcode own = opcode_of(word);
  if (own == opcode::getvarg || own == opcode::errnnil) return field::opcode.with(word, field::opcode.max());
  const Opcode older = own == opcode::shli         ? Opcode::shli
                       : own == opcode::shri       ? Opcode::shri
                       : own == opcode::varargprep ? Opcode::varargprep
                       : own == opcode::extraarg   ? Opcode::extraarg
                                                   : own;
  return field::opcode.with(word, static_cast<int>(older));
}

// The other way, for an opcode of 5.4.
constexpr Opcode from_lua54(Opcode older) {
  switch (older) {
    case Opcode::shli: return opcode::shli;
    case Opcode::shri: return opcode::shri;
    case Opcode::varargprep: return opcode::varargprep;
    case Opcode::extraarg: return opcode::extraarg;
    default: return older;
  }
}

}  // namespace perigee::lua55
