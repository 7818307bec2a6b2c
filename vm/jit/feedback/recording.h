// Records the operands of an observed instruction in its feedback.
#pragma once

#include "vm/jit/feedback/profile.h"
#include "vm/jit/settings/optimizations.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

// The instruction is about to run. Returns the Lua function that it is going to call, if any. May throw std::bad_alloc.
Function* record_operands(State& state, OptimizationSet optimizations, Profile& profile, Value* base, Instruction* pc);

// The tags that the registers have at an entry point.
void record_registers(EntryPoint& entry, const Value* base);

}  // namespace perigee::jit
