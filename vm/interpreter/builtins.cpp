#include "vm/interpreter/builtins.h"

#include "vm/interpreter/calls.h"
#include "vm/interpreter/coroutines.h"
#include "vm/interpreter/tracing.h"
#include "vm/interpreter/unwinding.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/hooks.h"

namespace perigee {

void call_builtin(State& state, Value* base, Instruction* /*pc*/) {
  Thread& thread = *state.thread;
  thread.base = base;
  thread.top = state.open_end;
  const Outcome outcome = base[-1].as_native_function()->builtin(Call(thread));
  if (outcome.kind != Outcome::Kind::results || state.attention.any()) [[unlikely]]
    return finish_builtin(thread, outcome);
  if (outcome.count == 1) PERIGEE_TAIL return return_single(state, thread.base, as_list(thread.top - 1));
  state.open_end = thread.top;
  PERIGEE_TAIL return return_list(state, thread.base, as_list(thread.top - outcome.count));
}

void finish_builtin(Thread& thread, Outcome outcome) {
  State& state = thread.state;
  switch (outcome.kind) {
    case Outcome::Kind::results:
      if (state.attention.any()) [[unlikely]] {
        poll_interrupt(thread);
        safe_point(thread);
        trace_return(thread, thread.top - outcome.count, outcome.count);
      }
      state.open_end = thread.top;
      return run_next(state, return_list, thread.base, as_list(thread.top - outcome.count));
    case Outcome::Kind::call:
      return enter_function(thread, thread.top - outcome.count - 1, thread.top, Link(Link::Kind::recorded));
    case Outcome::Kind::yield: return yield_coroutine(thread, outcome.count);
    case Outcome::Kind::resume: return enter_coroutine(*state.resume_target, outcome.count, false);
    case Outcome::Kind::raise: return run_next(state, unwind);
  }
}

}  // namespace perigee
