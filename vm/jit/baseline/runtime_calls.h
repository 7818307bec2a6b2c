// The RuntimeCalls of baseline code: instructions, or cases of them, that are too long for a template and too frequent
// for a round trip through the interpreter. Where one cannot finish, it gives the instruction's plain handler.
#pragma once

#include "vm/loader/opcodes.h"
#include "vm/runtime/state.h"

namespace perigee::jit::baseline::runtime {

template <Opcode opcode>
Handler get_by_name(State& state, Value* base, Instruction* pc) noexcept;
// For get_field on a table. It fills the row of the LookupCache that JitScratch::lookup_row points to.
Handler get_and_note_slot(State& state, Value* base, Instruction* pc) noexcept;
Handler get_method(State& state, Value* base, Instruction* pc) noexcept;
template <Opcode opcode>
Handler get_by_key(State& state, Value* base, Instruction* pc) noexcept;
Handler set_by_name(State& state, Value* base, Instruction* pc) noexcept;
Handler set_by_key(State& state, Value* base, Instruction* pc) noexcept;
Handler make_table(State& state, Value* base, Instruction* pc) noexcept;
Handler set_list(State& state, Value* base, Instruction* pc) noexcept;
Handler share_metatable(State& state, Value* base, Instruction* pc) noexcept;
// For an iterator that is a builtin, over a table.
Handler step_through_table(State& state, Value* base, Instruction* pc) noexcept;
Handler length(State& state, Value* base, Instruction* pc) noexcept;
Handler concatenate(State& state, Value* base, Instruction* pc) noexcept;
Handler make_closure(State& state, Value* base, Instruction* pc) noexcept;
Handler close(State& state, Value* base, Instruction* pc) noexcept;
Handler copy_varargs(State& state, Value* base, Instruction* pc) noexcept;

}  // namespace perigee::jit::baseline::runtime
