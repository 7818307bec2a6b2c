// Running the collector from a thread, and the finalizers that it makes due. Everything here may run Lua code and
// move the stack, and frees whatever is not reachable from a stack, the registry or a Rooted.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

void collect_at_safe_point(Thread& thread);

inline void safe_point(Thread& thread) {
  if (thread.state.interrupt_flags.has(InterruptFlags::Reason::collection)) [[unlikely]]
    collect_at_safe_point(thread);
}

// What `collectgarbage` does. None may be called while State::is_finalizing.
void collect_garbage(Thread& thread);
bool step_collector(Thread& thread, std::size_t bytes);
void set_collector_mode(Thread& thread, CollectorMode mode);

// For a state that is about to end: closes the main thread's variables, and runs every finalizer.
void finalize_state(State& state);

}  // namespace perigee
