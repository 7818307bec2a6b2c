// What happens when a hotness counter runs out. The first time, the function gets baseline code. The second time, it is
// observed, and the third time optimized. A function counts its calls, and each loop its iterations.
#pragma once

#include "vm/jit/tiering/tiering.h"

namespace perigee::jit {

// The function is about to start at `base`.
void tier_up_function(Tiering& tiering, Value* base);

// The instruction at `pc` is about to jump back. This says where the VM goes on.
void tier_up_loop(Tiering& tiering, Value* base, Instruction* pc);

// For a function that has got its first breakpoint, and for one that has lost its last.
void keep_interpreted(Tiering& tiering, Function& function) noexcept;
void restart_counters(Tiering& tiering, Function& function) noexcept;

}  // namespace perigee::jit
