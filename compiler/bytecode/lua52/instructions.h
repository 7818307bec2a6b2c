// The instructions of Lua 5.2 are those of 5.3 without its integer operators. A Proto holds them under 5.3's opcodes.
#pragma once

#include "compiler/bytecode/renumbering.h"

namespace perigee::lua52 {

inline constexpr Renumbering numbering = [] {
  using enum lua53::Opcode;
  return Renumbering{move,     loadk,    loadkx,  loadbool, loadnil,  getupval, gettabup, gettable, settabup, setupval,
                     settable, newtable, self,    add,      sub,      mul,      div,      mod,      pow,      unm,
                     not_,     len,      concat,  jmp,      eq,       lt,       le,       test,     testset,  call,
                     tailcall, return_,  forloop, forprep,  tforcall, tforloop, setlist,  closure,  vararg,   extraarg};
}();

}  // namespace perigee::lua52
