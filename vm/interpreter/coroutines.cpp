#include "vm/interpreter/coroutines.h"

#include <algorithm>

#include "vm/interpreter/builtins.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/tracing.h"
#include "vm/runtime/frames.h"

namespace perigee {
namespace {

void leave_coroutine(Thread& coroutine, Status status, std::ptrdiff_t count) {
  State& state = coroutine.state;
  coroutine.yield_count = static_cast<std::uint32_t>(count);
  Thread& resumer = switch_out_of(state, coroutine, status);
  if (coroutine.is_resumed_by_host) return stop_with(state, status);
  const Continuation continuation = resumer.on_resume;
  finish_builtin(resumer, continuation.function(Call(resumer), status, continuation));
}

// Returns the values up to State::open_end from the newest frame of the thread that now runs. There is room for them.
PERIGEE_INLINE void return_copies(State& state, Value* destination, Instruction* first) {
  Value* base = state.thread->base;
  for (const auto* value = reinterpret_cast<Value*>(first); value < state.open_end; ++value)
    *destination++ = Value(*value);
  state.open_end = destination;
  if (destination == base + 1) PERIGEE_TAIL return return_single(state, base, as_list(base));
  PERIGEE_TAIL return return_list(state, base, as_list(base));
}

PERIGEE_INLINE bool can_return_to(const State& state, const Thread& thread, std::ptrdiff_t count) {
  return thread.hook.mask == 0 && thread.stack_end - thread.base >= count && !state.interrupt_flags.any();
}

template <bool is_wrapped>
PERIGEE_INLINE void resume_directly(State& state, Value* base, Instruction* pc) {
  NativeFunction& function = *base[-1].as_native_function();
  Value* first = is_wrapped ? base : base + 1;
  const Value& target = is_wrapped ? function.upvalues()[0] : base[0];
  if (first > state.open_end || !target.is_thread()) PERIGEE_TAIL return call_builtin(state, base, pc);
  Thread& thread = *state.thread;
  Thread& coroutine = *target.as_thread();
  if (coroutine.status != Status::yield || coroutine.on_resume.function != nullptr || coroutine.has_yielded_in_hook ||
      !can_return_to(state, coroutine, state.open_end - first) ||
      std::max<int>(thread.resume_depth, state.native_depth) >= State::deepest_nesting) [[unlikely]] {
    PERIGEE_TAIL return call_builtin(state, base, pc);
  }
  thread.base = base;
  thread.top = first;
  thread.on_resume.function = reinterpret_cast<decltype(Continuation::function)>(function.foreign);
  thread.on_resume.foreign = &coroutine;
  switch_into(state, coroutine, false);
  PERIGEE_TAIL return return_copies(state, coroutine.base, as_list(first));
}

}  // namespace

void enter_resume(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return resume_directly<false>(state, base, pc);
}

void enter_wrapper(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return resume_directly<true>(state, base, pc);
}

void enter_yield(State& state, Value* base, Instruction* pc) {
  Thread& coroutine = *state.thread;
  if (coroutine.resumer == nullptr || coroutine.is_resumed_by_host || state.awaited_thread == &coroutine ||
      coroutine.blocking_calls != 0 || !can_return_to(state, *coroutine.resumer, state.open_end - base + 1))
      [[unlikely]] {
    PERIGEE_TAIL return call_builtin(state, base, pc);
  }
  coroutine.base = coroutine.top = base;
  coroutine.on_resume.function = nullptr;
  Value* destination = switch_out_of(state, coroutine, Status::yield).base;
  if (destination[-1].as_native_function()->intrinsic == Intrinsic::coroutine_resume)
    *destination++ = Value::boolean(true);
  PERIGEE_TAIL return return_copies(state, destination, as_list(base));
}

// Calls keep no count of these, as that would slow them all. So the search has a limit, or a generator that recurses
// deeply would take quadratic time. Past it, a yield that stock Lua refuses succeeds.
bool has_implicit_caller(Value* base) {
  constexpr int most_frames_searched = 200;
  for (int depth = 0; depth < most_frames_searched; ++depth) {
    Value* slot = result_slot(base);
    const Link link = Link::in(*slot);
    if (link.kind() > Link::Kind::results) return link.kind() == Link::Kind::metamethod;
    if (link.pc()->plain == Opcode::iterator_call) return true;
    base = &at(slot, -link.pc()->a);
  }
  return false;
}

void enter_restricted_yield(State& state, Value* base, Instruction* pc) {
  if (!state.thread->records.empty() || has_implicit_caller(base)) [[unlikely]]
    PERIGEE_TAIL return call_builtin(state, base, pc);
  PERIGEE_TAIL return enter_yield(state, base, pc);
}

void enter_coroutine(Thread& coroutine, int argument_count, bool is_for_host) {
  const bool has_started = coroutine.status == Status::yield;
  switch_into(coroutine.state, coroutine, is_for_host);
  if (!has_started) {
    return enter_function(coroutine, coroutine.top - argument_count - 1, coroutine.top, Link(Link::Kind::coroutine));
  }
  if (coroutine.has_yielded_in_hook) return resume_after_hook(coroutine);
  const Continuation continuation = coroutine.on_resume;
  if (continuation.function == nullptr) return finish_builtin(coroutine, Outcome::results(argument_count));
  finish_builtin(coroutine, continuation.function(Call(coroutine), Status::yield, continuation));
}

void yield_coroutine(Thread& coroutine, int count) {
  State& state = coroutine.state;
  if (state.awaited_thread != &coroutine) return leave_coroutine(coroutine, Status::yield, count);

  // C code waits for a call in this coroutine. It gives up its frame, and passes the yield on.
  const std::span<CallRecord> records = coroutine.records.all();
  CallRecord& awaited =
      *std::find_if(records.rbegin(), records.rend(), [](const auto& each) { return each.is_awaited; });
  awaited.is_awaited = false;
  awaited.has_yielded = true;
  coroutine.yield_count = count;
  stop_with(state, Status::yield);
}

void finish_coroutine(State& state, Value* first) {
  Thread& coroutine = *state.thread;
  coroutine.base = coroutine.stack + 1;
  coroutine.top = state.open_end;
  leave_coroutine(coroutine, Status::ok, coroutine.top - first);
}

// The frames stay, for a traceback. The error is pushed twice: the resumer takes one, and closing the coroutine needs
// the other.
void fail_coroutine(Thread& coroutine) {
  State& state = coroutine.state;
  const bool has_closed_itself = coroutine.is_closing_itself;
  coroutine.is_closing_itself = false;
  if (has_closed_itself || !Call(coroutine).make_room(2)) {
    coroutine.close_upvalues(state, coroutine.stack);
    discard_frames(coroutine, coroutine.stack + 1);
    coroutine.base = coroutine.stack + 1;
    coroutine.top = has_closed_itself ? coroutine.base : coroutine.top - 2;
    coroutine.records.size = 0;
  }
  const PendingError error = std::exchange(state.error, {});
  if (has_closed_itself) coroutine.blocking_calls = 0;
  if (has_closed_itself && error.value.is_nil()) return leave_coroutine(coroutine, Status::ok, 0);
  *coroutine.top++ = error.value;
  *coroutine.top++ = error.value;
  leave_coroutine(coroutine, error.status, 1);
}

}  // namespace perigee
