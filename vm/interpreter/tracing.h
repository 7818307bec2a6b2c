// Running with hooks or a pending interrupt. The dispatch table then sends every instruction to trace_instruction,
// which runs it alone, unfused, and by the general paths that report calls and returns.
#pragma once

#include "vm/interpreter/dispatch.h"

namespace perigee {

void trace_instruction(State& state, Value* base, Instruction* pc);

// Takes its place if a count hook is the only one. Calls and returns then go the fast way, and the JIT stays at work.
void count_and_run(State& state, Value* base, Instruction* pc);

// Enters a function whose frame is ready, as its entry would.
void start_with_hook(State& state, Value* base, Instruction* pc);

// The thread's newest frame is about to return `count` values from `first`.
void trace_return(Thread& thread, const Value* first, int count);

// Goes on in a coroutine that a hook suspended.
void resume_after_hook(Thread& coroutine);

}  // namespace perigee
