// Checking a whole state, for tests and stress builds: its heap, and the frames of each of its threads.
#pragma once

#include "vm/gc/verifier.h"
#include "vm/runtime/state.h"

namespace perigee {

// Only at a safe point, or while no Lua code is running.
HeapReport verify_state(State& state);

}  // namespace perigee
