// Baseline code: each instruction of a function becomes a *template*, a few machine instructions that do its usual
// case. That takes no feedback and no graph, so it costs a small fraction of what optimizing does.
//
// Invariants
// - Between two instructions, the frame is just what the interpreter would have, and no machine register holds
//   anything. So a template leaves every other case to the interpreter's own handler, which comes back by dispatching
//   on the next instruction: that is patched to Opcode::enter_baseline.
// - The code does not speculate, and so lasts as long as its function.
// - It tests for hooks and interrupts at the function's entry and at each jump backward.
#pragma once

#include "vm/jit/baseline/baseline_code.h"
#include "vm/jit/code/lookup_cache.h"

namespace perigee::jit {

// `closure` is one of the function's. False if the code is too large, or there is no executable memory for it.
bool compile_baseline(State& state, BaselineCode& code, Closure& closure, CodeMemory& memory, LookupCache& lookups);

}  // namespace perigee::jit
