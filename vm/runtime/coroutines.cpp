#include "vm/runtime/coroutines.h"

#include "compiler/dialect/execution.h"
#include "compiler/dialect/luajit.h"
#include "vm/runtime/frames.h"

namespace perigee {

CoroutineState coroutine_state(const Thread& coroutine) {
  if (&coroutine == coroutine.state.thread) return CoroutineState::running;
  if (coroutine.status == Status::yield) return CoroutineState::suspended;
  if (is_error(coroutine.status)) return CoroutineState::dead;
  if (coroutine.has_frames()) return CoroutineState::normal;
  return coroutine.top == coroutine.base ? CoroutineState::dead : CoroutineState::suspended;
}

void require_yieldable(Thread& thread) {
  if (!rule::yields_across_calls(thread.state.dialect)) {
    const bool is_blocked = !can_yield(thread) || thread.resumer == nullptr || !thread.records.empty() ||
                            thread.state.engine->is_inside_implicit_call(thread.base);
    if (is_blocked) raise_runtime_error(thread, {"attempt to yield across metamethod/C-call boundary"});
  }
  if (can_yield(thread) && thread.resumer != nullptr) return;
  if (rule::has_one_yield_error(thread.state.dialect)) {
    // `coroutine.yield` blames its caller, and lua_yield does not.
    const std::optional<Frame> frame = Frame::newest(thread);
    const bool is_builtin =
        frame && frame->proto() == nullptr && !frame->function().as_native_function()->is_c_function;
    const SourcePosition position = is_builtin ? position_of(thread, 1) : SourcePosition();
    raise_runtime_error(thread, {position.view(), "attempt to yield across C-call boundary"});
  }
  raise_runtime_error(thread, {thread.resumer != nullptr || (&thread != thread.state.main_thread && !can_yield(thread))
                                   ? "attempt to yield across a C-call boundary"
                                   : "attempt to yield from outside a coroutine"});
}

std::optional<std::string_view> resume_refusal(const Thread& coroutine, int argument_count) {
  if (coroutine.status == Status::ok) {
    if (coroutine.has_frames()) return "cannot resume non-suspended coroutine";
    if (coroutine.top - coroutine.base == argument_count) return "cannot resume dead coroutine";
  } else if (coroutine.status != Status::yield) {
    return "cannot resume dead coroutine";
  }
  const State& state = coroutine.state;
  if (state.thread->resume_depth >= State::deepest_nesting || state.native_depth >= State::deepest_nesting) {
    return "C stack overflow";
  }
  return std::nullopt;
}

Status resume(Thread& coroutine, int argument_count) {
  State& state = coroutine.state;
  const std::optional<std::string_view> refusal = resume_refusal(coroutine, argument_count);
  if (!refusal) return state.engine->run_coroutine(coroutine, argument_count);
  coroutine.top -= argument_count;
  coroutine.push(new_string(state, *refusal));
  coroutine.yield_count = 1;
  state.write_barrier(coroutine);
  return Status::runtime_error;
}

}  // namespace perigee
