// To-be-closed variables, for C++ callers. The interpreter closes them in its own way, so that __close can yield.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

// Registers the slot, which is above all others that are registered. Nil and false need no closing, and any other
// value without __close is an error.
void mark_to_close(Thread& thread, Value* slot);

// Unregisters the highest variable and pushes its __close, its value and `error`, ready for a call.
void push_closing_call(Thread& thread, Value error);

// Closes the upvalues and variables from stack index `level` up. An error in a __close passes on.
void close_variables(Thread& thread, std::uint32_t level);

// Ends all the calls of a thread that is not running, closes its variables, and empties its stack. Returns the error
// that ended it or that a __close raised, with the error's value as the only one on the stack.
Status reset_thread(Thread& thread);

}  // namespace perigee
