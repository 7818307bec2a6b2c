// Gathering feedback.
#pragma once

#include "vm/jit/feedback/profile.h"
#include "vm/jit/settings/optimizations.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

// Has all the function's instructions observed, for a number of them that grows with `length` and with its size.
void start_observing(Profile& profile, std::size_t length);
// From here on, only an instruction that has never run is observed.
void pause_observing(Profile& profile);
// Lets the function run in the interpreter at full speed, for good.
void give_up(Profile& profile);

void set_loop_heat(Profile& profile, int head, std::int32_t heat);

// Notes the operands of the instruction that is about to run. Returns the Lua function that it is going to call, if
// any. May throw std::bad_alloc.
Function* observe_instruction(State& state, OptimizationSet optimizations, Profile& profile, Value* base,
                              Instruction* pc);

void observe_registers(EntryPoint& entry, const Value* base);

void drop_unmarked_objects(const Heap& heap, Profile& profile);

}  // namespace perigee::jit
