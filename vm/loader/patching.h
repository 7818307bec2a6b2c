// The one owner of Instruction::opcode, which is what the interpreter dispatches on. Instruction::plain always says
// what an instruction does; `opcode` is one of these:
// - the same;
// - a fusion, which runs the instruction together with the next one: see fusion.h;
// - a *patch*, Opcode::observe or Opcode::breakpoint, whose handler does some work first and then runs the plain
//   instruction;
// - Opcode::enter_baseline, for all the instructions of a function or none.
//
// Invariant: no fusion covers a patched instruction, so a patch is never skipped.
#pragma once

#include <functional>
#include <span>

#include "vm/loader/opcodes.h"

namespace perigee {

// Gives `patch` to those of a function's instructions that want it, and takes any patch off the others.
void set_patches(std::span<Instruction> code, Opcode patch, const std::function<bool(const Instruction&)>& wants_it);
void patch_all(std::span<Instruction> code, Opcode patch);

void remove_patches(std::span<Instruction> code);

// For an instruction that stands alone, outside any function's code.
inline void make_plain(Instruction& instruction, Opcode opcode) { instruction.opcode = instruction.plain = opcode; }

// What to dispatch on to run just this instruction, with its patch if it has one.
inline Opcode unfused(const Instruction& instruction) {
  const bool has_patch = instruction.opcode == Opcode::observe || instruction.opcode == Opcode::breakpoint;
  return has_patch ? instruction.opcode : instruction.plain;
}

}  // namespace perigee
