// Making threads, and running them as coroutines: resuming, yielding and closing.
#include "vm/runtime/coroutines.h"

#include <algorithm>

#include "vm/capi/functions.h"
#include "vm/capi/slots.h"
#include "vm/runtime/closing.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/shared_hook.h"
#include "vm/stdlib/rules/coroutine.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

int yield_arguments(lua_State* L) { return lua_yieldk(L, lua_gettop(L), 0, nullptr); }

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

// Gives what the running C function must end with.
Outcome prepare_yield(Thread& thread, int count, Continuation continuation) {
  return guarded(thread, [&] {
    require_yieldable(thread);
    if (!is_running_as(thread, Landing::Role::function)) {
      raise_runtime_error(thread, {"attempt to yield across a C-call boundary"});
    }
    const bool must_hide_others = !rule::resume_counts_results(thread.state.dialect) && thread.is_resumed_by_host &&
                                  count < thread.top - thread.base;
    return must_hide_others ? yield_alone(thread, count, continuation) : Call(thread).yield(count, continuation);
  });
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

int lua_yieldk(lua_State* L, int results, lua_KContext context, lua_KFunction continuation) {
  Thread& thread = thread_of(L);
  if (is_running_as(thread, Landing::Role::instruction_hook)) {
    guarded(thread, [&] { yield_from_hook(thread); });
    return 0;
  }
  leave(thread.state, prepare_yield(thread, results, continuation_of(continuation, context)));
}

// This one returns, so a caller in C++ runs its destructors.
int lua_yield(lua_State* L, int results) {
  Thread& thread = thread_of(L);
  if (is_running_as(thread, Landing::Role::instruction_hook)) {
    guarded(thread, [&] { yield_from_hook(thread); });
  } else {
    thread.state.c_api->deferred_yield = prepare_yield(thread, results, {});
  }
  return -1;
}

int lua_isyieldable(lua_State* L) {
  const Thread& thread = thread_of(L);
  return can_yield(thread) && (thread.resumer != nullptr || rule::idle_threads_are_yieldable(thread.state.dialect));
}

// The state knows which thread is running, so `from` is not needed. A caller of 5.1 has `arguments` in its place.
int lua_resume(lua_State* L, lua_State* from, int arguments, int* results) {
  Thread& coroutine = thread_of(L);
  if (!rule::resume_takes_resumer(coroutine.state.dialect))
    arguments = static_cast<int>(reinterpret_cast<std::intptr_t>(from));
  const Status status = guarded_run(coroutine, [&] { return resume_without_throwing(coroutine, arguments); });
  if (rule::resume_counts_results(coroutine.state.dialect)) {
    *results = status == Status::yield ? static_cast<int>(coroutine.yield_count) : lua_gettop(L);
  } else if (status == Status::yield && coroutine.has_yielded_in_hook) {
    coroutine.on_resume.foreign = reinterpret_cast<void*>(std::uintptr_t{coroutine.index_of(coroutine.top)});
  }
  return status_code(coroutine.state, status);
}

int lua_status(lua_State* L) { return status_code(thread_of(L).state, thread_of(L).status); }

lua_State* lua_newthread(lua_State* L) {
  Thread& thread = thread_of(L);
  Thread* made = guarded(thread, [&] { return new_thread(thread.state, stack_size_for_c); });
  if (!rule::threads_share_hook(thread.state.dialect)) set_hook(*made, thread.hook);
  pass_on_globals(thread, made);
  push_new(thread, made);
  return share(*made);
}

int lua_closethread(lua_State* L, lua_State* from) {
  Thread& thread = thread_of(L);
  const bool is_running_coroutine = &thread == thread.state.thread && thread.resumer != nullptr;
  if (L == from && is_running_coroutine && rule::closes_running_coroutine(thread.state.dialect))
    guarded_run(thread, [&] { close_running_coroutine(thread); });
  return status_code(thread.state, guarded_run(thread, [&] { return reset_thread(thread); }));
}

int lua_resetthread(lua_State* L) { return lua_closethread(L, nullptr); }
