// The states of a coroutine, and the ways to resume one.
#pragma once

#include <optional>
#include <string_view>

#include "vm/runtime/call.h"

namespace perigee {

enum class CoroutineState : std::uint8_t { running, suspended, normal, dead };

CoroutineState coroutine_state(const Thread& coroutine);

inline bool can_yield(const Thread& thread) { return thread.blocking_calls == 0; }

// Raises the error for a yield where there can be none.
void require_yieldable(Thread& thread);

// Why the coroutine cannot be resumed, if so. `argument_count` values for it are on its stack already.
std::optional<std::string_view> resume_refusal(const Thread& coroutine, int argument_count);

// Moves the top `count` values to another thread, which has room for them.
inline void move_values(Thread& from, Thread& to, int count) {
  from.top -= count;
  for (int index = 0; index < count; ++index) to.top[index] = from.top[index];
  to.top += count;
  to.state.write_barrier(to);
}

// For a builtin: switches to a coroutine that may be resumed, with the top `argument_count` values of the coroutine's
// stack. When it stops, `continuation` runs with its status. Its yield_count values, or its error, are on its stack.
inline Outcome resume_and_continue(Call call, Thread& coroutine, int argument_count, Continuation continuation) {
  call.thread().on_resume = continuation;
  call.state().resume_target = &coroutine;
  return {Outcome::Kind::resume, argument_count};
}

// For a host: the same, but waits. A refusal is an error, with its message in place of the arguments.
Status resume(Thread& coroutine, int argument_count);

}  // namespace perigee
