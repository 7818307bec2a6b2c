// Translates a function's standard bytecode, of any dialect, into the VM's own instructions.
#pragma once

#include <algorithm>

#include "vm/runtime/state.h"

namespace perigee {

// How long a loop runs before the JIT takes an interest: for both so many turns and so many steps.
struct LoopHeat {
  [[nodiscard]] std::int32_t for_loop_of(int step_count) const {
    return std::max(turns, steps / std::max(step_count, 1));
  }

  std::int32_t turns;
  std::int32_t steps = 0;
};

// Fills in Function::code.
void lower(State& state, Function& function, LoopHeat loop_heat);

}  // namespace perigee
