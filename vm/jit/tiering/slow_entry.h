// Entering optimized code by way of C++: always for a loop, and for a function if the stack is short or an interrupt
// flag is set.
#pragma once

#include "vm/jit/tiering/tiering.h"

namespace perigee::jit {

// It says where the VM goes on, which is the interpreter if the code may not run now.
void enter_slowly(Tiering& tiering, Value* base, Code& code);

// Runs the collector if it has asked to, at an instruction that has not begun. Returns the frame's base.
Value* serve_collector(State& state, Value* base, Instruction* pc);

}  // namespace perigee::jit
