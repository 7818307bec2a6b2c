// Gathering feedback.
#pragma once

#include "vm/jit/profile.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

// Notes the operands of the instruction that is about to run. Returns the Lua function that it is going to call, if
// any. May throw std::bad_alloc.
Function* observe_instruction(State& state, Profile& profile, Value* base, Instruction* pc);

void observe_registers(EntryPoint& entry, const Value* base);

void drop_unmarked_objects(const Heap& heap, Profile& profile);

}  // namespace perigee::jit
