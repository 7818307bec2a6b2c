// Calls, errors and coroutines.
#include <algorithm>

#include "vm/capi/functions.h"
#include "vm/capi/slots.h"
#include "vm/runtime/closing.h"
#include "vm/runtime/coroutines.h"
#include "vm/runtime/hooks.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

bool is_running_as(const Thread& thread, Landing::Role role) {
  const Landing* landing = thread.state.c_api->landing;
  return landing != nullptr && &landing->thread == &thread && landing->role == role && thread.state.thread == &thread;
}

Continuation continuation_of(lua_KFunction function, lua_KContext context) {
  if (function == nullptr) return {};
  return {continue_c_function, context, reinterpret_cast<void*>(function)};
}

// A continuation counts only where a yield is possible.
[[gnu::always_inline]] inline Continuation usable_continuation(const Thread& thread, lua_KFunction function,
                                                               lua_KContext context) {
  const bool is_usable = function != nullptr && can_yield(thread) && is_running_as(thread, Landing::Role::function);
  return is_usable ? continuation_of(function, context) : Continuation();
}

[[noreturn]] void pass_yield_on(Thread& thread) {
  leave(thread.state, Outcome::yield(static_cast<int>(thread.yield_count)));
}

[[gnu::noinline]] bool make_room_for_record(Thread& thread) {
  try {
    thread.records.make_room(thread.state, thread);
    return true;
  } catch (const std::bad_alloc&) {
    return false;
  }
}

int yield_arguments(lua_State* L) { return lua_yield(L, lua_gettop(L)); }

// Where the host must see only the yielded values, they become the arguments of one more call, which yields them.
Outcome yield_alone(Thread& thread, int count, Continuation continuation) {
  if (continuation.function == nullptr) {
    thread.top = std::copy(thread.top - count, thread.top, thread.base);
    return Call(thread).yield(count);
  }
  thread.push(plain_function(thread.state, yield_arguments));
  std::rotate(thread.top - count - 1, thread.top - 1, thread.top);
  return Call(thread).call_and_continue(count, {.continuation = continuation});
}

// The host may run the main thread as a coroutine, and it can yield for as long as that lasts.
class MainThreadAsCoroutine {
 public:
  MainThreadAsCoroutine(Thread& thread, int arguments)
      : main_(&thread == thread.state.main_thread && !resume_refusal(thread, arguments) ? &thread : nullptr) {
    if (main_ != nullptr) main_->blocking_calls = 0;
  }
  MainThreadAsCoroutine(const MainThreadAsCoroutine&) = delete;
  MainThreadAsCoroutine& operator=(const MainThreadAsCoroutine&) = delete;
  ~MainThreadAsCoroutine() {
    if (main_ == nullptr) return;
    main_->blocking_calls = 1;
    main_->resume_depth = 0;
    main_->resumer = nullptr;
  }

 private:
  Thread* main_;
};

Status resume_without_throwing(Thread& coroutine, int arguments) {
  try {
    const MainThreadAsCoroutine loan(coroutine, arguments);
    return resume(coroutine, arguments);
  } catch (const std::bad_alloc&) {
    coroutine.push(coroutine.state.out_of_memory_message);
    return Status::memory_error;
  }
}

}  // namespace

void lua_callk(lua_State* L, int arguments, int results, lua_KContext context, lua_KFunction continuation) {
  Thread& thread = thread_of(L);
  const CallOptions options{.results = results, .continuation = usable_continuation(thread, continuation, context)};
  const Status status = guarded_run(thread, [&] { return try_call(thread, arguments, options); });
  if (status == Status::yield) pass_yield_on(thread);
  if (status != Status::ok) pass_error_on(thread);
}

int lua_pcallk(lua_State* L, int arguments, int results, int handler, lua_KContext context,
               lua_KFunction continuation) {
  Thread& thread = thread_of(L);
  if (thread.records.size == thread.records.capacity && !make_room_for_record(thread)) [[unlikely]] {
    thread.top -= arguments;
    thread.top[-1] = thread.state.out_of_memory_message;
    return LUA_ERRMEM;
  }
  const CallOptions options{.results = results,
                            .is_protected = true,
                            .handler = handler != 0 ? thread.index_of(&at(thread, handler)) : 0,
                            .continuation = usable_continuation(thread, continuation, context)};
  const Status status = guarded_run(thread, [&] { return try_call(thread, arguments, options); });
  if (status == Status::ok) return LUA_OK;
  if (status == Status::yield) pass_yield_on(thread);
  if (options.continuation.function == nullptr) return status_code(thread.state, status);
  // In a coroutine an error goes to the continuation, whether or not there was a yield before it.
  thread.state.c_api->resumption = {options.continuation, status};
  leave(thread.state, Outcome::raise());
}

int lua_error(lua_State* L) {
  Thread& thread = thread_of(L);
  State& state = thread.state;
  const Value error = thread.pop();
  const bool is_about_memory =
      error.is_identical(state.out_of_memory_message) && api_dialect(state.dialect).recognizes_memory_message;
  state.error = {error, is_about_memory ? Status::memory_error : Status::runtime_error};
  pass_error_on(thread);
}

int lua_yieldk(lua_State* L, int results, lua_KContext context, lua_KFunction continuation) {
  Thread& thread = thread_of(L);
  if (is_running_as(thread, Landing::Role::instruction_hook)) {
    guarded(thread, [&] { yield_from_hook(thread); });
    return 0;
  }
  const Outcome outcome = guarded(thread, [&] {
    require_yieldable(thread);
    if (!is_running_as(thread, Landing::Role::function)) {
      raise_runtime_error(thread, "attempt to yield across a C-call boundary");
    }
    const bool must_hide_others = !api_dialect(thread.state.dialect).resume_counts_results &&
                                  thread.is_resumed_by_host && results < thread.top - thread.base;
    if (must_hide_others) return yield_alone(thread, results, continuation_of(continuation, context));
    return Call(thread).yield(results, continuation_of(continuation, context));
  });
  leave(thread.state, outcome);
}

int lua_isyieldable(lua_State* L) {
  const Thread& thread = thread_of(L);
  return can_yield(thread) &&
         (thread.resumer != nullptr || api_dialect(thread.state.dialect).idle_threads_are_yieldable);
}

// The state knows which thread is running, so `from` is not needed. A caller of 5.3 passes no `results`.
int lua_resume(lua_State* L, lua_State* /*from*/, int arguments, int* results) {
  Thread& coroutine = thread_of(L);
  const Status status = guarded_run(coroutine, [&] { return resume_without_throwing(coroutine, arguments); });
  if (api_dialect(coroutine.state.dialect).resume_counts_results) {
    *results = status == Status::yield ? static_cast<int>(coroutine.yield_count) : lua_gettop(L);
  } else if (status == Status::yield && coroutine.has_yielded_in_hook) {
    coroutine.on_resume.foreign = reinterpret_cast<void*>(std::uintptr_t{coroutine.index_of(coroutine.top)});
  }
  return status_code(coroutine.state, status);
}

int lua_status(lua_State* L) { return status_code(thread_of(L).state, thread_of(L).status); }

lua_State* lua_newthread(lua_State* L) {
  Thread& thread = thread_of(L);
  Thread* made = guarded(thread, [&] { return new_thread(thread.state); });
  set_hook(*made, thread.hook);
  push_new(thread, made);
  return share(*made);
}

int lua_closethread(lua_State* L, lua_State* /*from*/) {
  Thread& thread = thread_of(L);
  return status_code(thread.state, guarded_run(thread, [&] { return reset_thread(thread); }));
}

int lua_resetthread(lua_State* L) { return lua_closethread(L, nullptr); }

int lua_setcstacklimit(lua_State* /*L*/, unsigned int /*limit*/) { return State::deepest_nesting; }
