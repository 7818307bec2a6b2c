// Deoptimization: leaving compiled code for the interpreter.
//
// Compiled code keeps the frames of its function, and of the calls that it has inlined, in their places on the Lua
// stack, but writes a slot only when it must. A SideExit lists the slots that are behind, links included, and where
// their values are. Writing those, and allocating the objects that were virtual, leaves the stack as the interpreter
// would have it.
#pragma once

#include "vm/jit/code/code.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

struct RestoredFrame {
  Value* base;               // of the frame in which to go on
  std::size_t refused_size;  // if not 0, the allocator has refused a cell of this size, and the heap's reserve gave it
};

// The machine's registers are in the scratch area, and `base` is that of the code's own frame. Throws std::bad_alloc,
// and the code's own frame is then the newest.
RestoredFrame restore_stack(State& state, Value* base, const SideExit& exit);

// Handlers for a return to a caller that is not compiled. The one result is in register 0.
void return_from_base(State& state, Value* base, Instruction* pc);
void return_nothing(State& state, Value* base, Instruction* pc);

}  // namespace perigee::jit
