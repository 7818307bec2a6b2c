#include "vm/capi/border.h"

#include <cstdlib>

#include "vm/capi/exceptions.h"
#include "vm/capi/functions.h"
#include "vm/interpreter/builtins.h"
#include "vm/runtime/closing.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/frames.h"
#include "vm/runtime/host_exceptions.h"

namespace perigee::capi {
namespace {

// Leaves the error on top of a stack that has no calls, so that the state is usable if the panic function jumps out.
void prepare_for_panic(Thread& thread) noexcept {
  State& state = thread.state;
  const Rooted error(state, std::exchange(state.error, {}).value);
  if (thread.status == Status::ok) abandon_calls(thread, 0, error.value);
  if (rule::panic_resets_thread(state.dialect)) {
    reset_thread(thread);
    thread.top = thread.base;
  }
  if (!Call(thread).make_room(1)) --thread.top;
  *thread.top++ = error.value;
}

// An error in a __close replaces the one that ended the calls.
void close_newest_variable(Thread& thread, Value& error) {
  const std::uint32_t remaining = thread.to_close.size - 1;
  thread.top = thread.stack + thread.to_close.back() + 1;
  try {
    const Status status = try_call(thread, push_closing_call(thread, error), {.results = 0, .is_protected = true});
    if (is_error(status)) error = thread.pop();
  } catch (const LuaError&) {        // NOLINT(bugprone-empty-catch)
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch)
  }
  thread.to_close.size = remaining;
}

}  // namespace

void ApiState::mark_roots(Marker& marker) {
  for (const auto& [pointer, function] : plain_functions) marker.mark(Value(function));
  marker.mark(exception_message);
  for (const Landing* each = landing; each != nullptr; each = each->outer) {
    if (each->has_departure) marker.mark(each->departure.error.value);
  }
}

void attach_api(State& state, bool unwinds) {
  auto& api = state.attachment<ApiState>();
  api.registry = state.registry;
  state.c_api = &api;
  api.unwinds = unwinds || rule::errors_unwind(state.dialect);
  if (api.unwinds) api.exception_message = new_string(state, host_exception_message);
  state.retain(api.exception_message);
  state.attachment<CFunctionBridge>().to_lua_function = c_function_value;
}

void leave(State& state, Outcome outcome) {
  ApiState& api = *state.c_api;
  api.outcome = outcome;
  if (api.unwinds && api.cleanups.has_cleanups_below(api.landing)) throw_to_landing(state);
  long_jump(api.landing->buffer);
}

void pass_error_on(Thread& thread) {
  State& state = thread.state;
  if (state.c_api->landing != nullptr) leave(state, Outcome::raise());
  prepare_for_panic(thread);
  if (rule::host_catches_unprotected_errors(state.dialect)) offer_error_to_host();
  if (state.c_api->panic != nullptr) state.c_api->panic(c_state_of(thread));
  if (rule::panic_aborts(state.dialect)) std::abort();
  std::exit(EXIT_FAILURE);
}

void note_lack_of_memory(State& state) { state.error = {state.out_of_memory_message, Status::memory_error}; }

Value abandon_calls(Thread& thread, std::uint32_t record_count, Value error) {
  if (thread.records.size <= record_count) return error;
  Rooted kept(thread.state, error);
  const CallRecord first = thread.records.items[record_count];
  thread.close_upvalues(thread.state, thread.stack + first.callee);
  discard_frames(thread, thread.stack + first.callee);
  thread.records.size = record_count;
  restore_caller(thread, first);
  while (thread.has_variables_to_close_from(thread.stack + first.callee)) close_newest_variable(thread, kept.value);
  thread.top = thread.stack + first.callee;
  return kept.value;
}

void Checkpoint::restore() const {
  State& state = thread_.state;
  // The coroutines that were resumed since then are dead.
  for (Thread* each = state.thread; each != &running_ && each->resumer != nullptr;) {
    each->status = Status::runtime_error;
    state.write_barrier(*each);
    each = std::exchange(each->resumer, nullptr);
  }
  state.switch_to(running_);
  state.is_finalizing = was_finalizing_;
  if (thread_.status == Status::ok) abandon_calls(thread_, record_count_, {});
}

void collect_now(Thread& thread) {
  // Finalizers run on the running thread, as the one that C code has named may be suspended or dead.
  Thread& running = *thread.state.thread;
  guarded_run(running, [&] {
    const Rooted named(thread.state, &thread);
    collect_at_safe_point(running);
  });
}

}  // namespace perigee::capi
