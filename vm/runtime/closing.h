// To-be-closed variables, for C++ callers. The interpreter closes them in its own way, so that __close can yield.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

// Registers the slot, which is above all others that are registered. Nil and false need no closing, and any other
// value without __close is an error.
void mark_to_close(Thread& thread, Value* slot);

// Unregisters the highest variable and pushes its __close, its value and `error`, ready for a call. Returns the
// number of arguments, as some dialects leave out an error of nil.
[[nodiscard]] int push_closing_call(Thread& thread, Value error);

// Closes the upvalues and variables from stack index `level` up. An error in a __close passes on.
void close_variables(Thread& thread, std::uint32_t level);

// Closes the variables of the running coroutine, and then ends it by an error that no `pcall` catches. The error's
// value is that of a __close, or nil, with which the coroutine counts as having returned.
[[noreturn]] void close_running_coroutine(Thread& coroutine);

// Ends all the calls of a thread that is not running, closes its variables, and empties its stack. Returns the error
// that ended it or that a __close raised, with the error's value as the only one on the stack.
Status reset_thread(Thread& thread);

}  // namespace perigee
