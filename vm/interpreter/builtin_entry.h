// The body of a native function's entry. An entry that is made for one builtin saves an indirect call.
#pragma once

#include "vm/interpreter/builtins.h"
#include "vm/interpreter/calls.h"

namespace perigee {

template <Builtin builtin>
PERIGEE_INLINE void enter_builtin(State& state, Value* base, Instruction* /*pc*/) {
  Thread& thread = *state.thread;
  thread.base = base;
  thread.top = state.open_end;
  const Outcome outcome = builtin(Call(thread));
  if (outcome.kind != Outcome::Kind::results || state.interrupt_flags.any()) [[unlikely]]
    return finish_builtin(thread, outcome);
  if (outcome.count == 1) PERIGEE_TAIL return return_single(state, thread.base, as_list(thread.top - 1));
  state.open_end = thread.top;
  PERIGEE_TAIL return return_list(state, thread.base, as_list(thread.top - outcome.count));
}

}  // namespace perigee
