// Gives a function or a loop its code. If that fails, the function stays in the tier that it has.
#pragma once

#include "vm/jit/tiering/tiering.h"

namespace perigee::jit {

// Whether the function, the processor and the memory limit allow it.
bool can_compile(Tiering& tiering, const Function& function);

// Null if the function cannot be compiled. The code is not active yet. It is retired if the interpreter is faster.
BaselineCode* try_to_compile_baseline(Tiering& tiering, Closure& closure) noexcept;

// For the function's start, or with `is_osr` for the loop whose head has that index. `base` is that of a frame that is
// about to run it. On success, the entry point has the code, or has it pending and a new hotness counter.
void try_to_optimize(Tiering& tiering, Profile& profile, Value* base, int index, bool is_osr) noexcept;

// For an entry point with pending code. It waits for that if it must.
void try_to_install(Tiering& tiering, EntryPoint& entry) noexcept;

}  // namespace perigee::jit
