// Taking an error to the call that catches it. Lua frames are dropped without any native unwinding; where a C++ frame
// is in the way, the run of the VM that it waits for stops, and it passes the error on.
#pragma once

#include "vm/interpreter/dispatch.h"

namespace perigee {

// Handlers that use neither `base` nor `pc`: the running thread describes its newest frame.

// Starts with State::error.
void unwind(State& state, Value* base, Instruction* pc);

// Goes on when the frames above the last record are gone, and their variables are being closed one by one.
void close_after_error(State& state, Value* base, Instruction* pc);

}  // namespace perigee
