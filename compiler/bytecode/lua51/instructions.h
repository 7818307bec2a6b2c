// The instructions of Lua 5.1, in the form that a Proto holds.
//
// In a chunk, some words mean nothing by themselves: a plain number may follow SETLIST, and those after CLOSURE look
// like moves. So the reader translates the code into 5.3's instructions, word for word, and the writer translates it
// back. See translation.h.
//
//     GETGLOBAL, SETGLOBAL       have opcodes of their own, below
//     CLOSE                      a JMP that closes, and leads to the next instruction
//     TFORLOOP and its JMP       TFORCALL and TFORLOOP
//     the number after SETLIST   EXTRAARG
//     the words after CLOSURE    capture_word each, as the function's captures say the rest
//     an upvalue's index         one higher, for the environment comes first
#pragma once

#include "compiler/bytecode/lua53/instructions.h"

namespace perigee::lua51 {

using perigee::lua53::encode_abc;
using perigee::lua53::encode_abx;
using perigee::lua53::Opcode;
using perigee::lua53::opcode_of;
namespace field = perigee::lua53::field;

namespace opcode {
inline constexpr auto getglobal =
    Opcode{perigee::lua53::opcodes.size()};  // R[A] = the global whose name is the constant Bx
inline constexpr auto setglobal = Opcode{perigee::lua53::opcodes.size() + 1};  // that global = R[A]
}  // namespace opcode

// The position among a function's captures of what a chunk calls upvalue 0.
inline constexpr int first_upvalue = environment_capture + 1;

inline constexpr std::uint32_t capture_word = perigee::lua53::encode_ax(Opcode::extraarg, 0);

constexpr std::uint32_t encode_close(int from) { return perigee::lua53::encode_asbx(Opcode::jmp, from + 1, 0); }
constexpr bool is_close(std::uint32_t word) { return opcode_of(word) == Opcode::jmp && field::a.get(word) != 0; }

}  // namespace perigee::lua51
