// Translates a function's standard bytecode, of any dialect, into the VM's own instructions.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

// Fills in Function::code. Each loop gets `loop_heat` turns before the JIT takes an interest.
void lower(State& state, Function& function, std::int32_t loop_heat);

}  // namespace perigee
