#include "vm/interpreter/builtins.h"

#include "vm/interpreter/builtin_entry.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/coroutines.h"
#include "vm/interpreter/tracing.h"
#include "vm/interpreter/unwinding.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/hooks.h"

namespace perigee {
namespace {

inline Outcome run_own_builtin(Call call) { return call.function().builtin(call); }

void replace_builtin(Thread& thread, int argument_count) {
  // A stack overflow must find the frame still whole.
  thread.reserve(thread.top[-1].as_closure()->function->frame_size / sizeof(Value));
  Value* slot = thread.base - 1;
  const Link link = Link::in(*slot);
  *slot = thread.top[-1];
  Value* end = thread.base + argument_count;
  if (link.kind() != Link::Kind::results || link.pc()->plain != Opcode::tail_call)
    return enter_function(thread, slot, end, link);
  // The caller's frame has stayed only because its callee was a builtin.
  thread.state.open_end = end;
  tail_call_generally(thread.state, &at(slot, -link.pc()->a), link.pc());
}

}  // namespace

void call_builtin(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return enter_builtin<run_own_builtin>(state, base, pc);
}

void finish_builtin(Thread& thread, Outcome outcome) {
  State& state = thread.state;
  switch (outcome.kind) {
    case Outcome::Kind::results:
      if (state.interrupt_flags.any()) [[unlikely]] {
        poll_interrupt(thread);
        safe_point(thread);
        trace_return(thread, thread.top - outcome.count, outcome.count);
      }
      state.open_end = thread.top;
      return run_next(state, return_list, thread.base, as_list(thread.top - outcome.count));
    case Outcome::Kind::call:
      return enter_function(thread, thread.top - outcome.count - 1, thread.top, Link(Link::Kind::recorded));
    case Outcome::Kind::replace: return replace_builtin(thread, outcome.count);
    case Outcome::Kind::yield: return yield_coroutine(thread, outcome.count);
    case Outcome::Kind::resume: return enter_coroutine(*state.resume_target, outcome.count, false);
    case Outcome::Kind::raise: return run_next(state, unwind);
  }
}

}  // namespace perigee
