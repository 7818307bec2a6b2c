// The size of a thread's stack: its limit, and giving back what it no longer needs.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

// Whether `slots` more fit under the limit. If so, there is now room for them.
bool try_reserve(Thread& thread, std::uint64_t slots);

// The stack has room for `slots` more, and keeps it for as long as the native code that is using it may count on that.
void promise_room(Thread& thread, std::uint32_t slots);

// A stack that has overflowed is a little larger than the limit, so that a message handler can run.
inline bool has_overflowed(const Thread& thread) { return thread.stack_size() > Thread::largest_stack_size; }

// Moves the stack to a size that suits what is in use, if there is memory for the move.
void shrink_stack(Thread& thread) noexcept;

// A coroutine starts with less room than C code may use without asking.
void make_room_for_c(Thread& thread) noexcept;

// For stress builds: moves the stack without changing its size.
void move_stack_in_place(Thread& thread);

}  // namespace perigee
