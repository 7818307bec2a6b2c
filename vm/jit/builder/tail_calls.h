// Replacing the current frame by that of the function that it calls in its tail.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// False if the instruction is a tail call that cannot put a frame of that function in the place of its own.
bool can_replace_frame(Builder& b, const Function& function);

// Puts the callee and its arguments in the place of the current frame. Returns the new end of the arguments.
int move_call_down(Builder& b, int callee, int end);

// The same for the compiled function's own frame if that has extra arguments. The values are not virtual, and are
// stored at once, with their end. Returns the callee's base.
Node* move_call_below_extras(Builder& b, int callee, int end);

}  // namespace perigee::jit
