// Making threads, and running them as coroutines: resuming, yielding and closing.
#include "vm/runtime/coroutines.h"

#include <algorithm>

#include "vm/capi/functions.h"
#include "vm/capi/slots.h"
#include "vm/runtime/closing.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/rules/coroutine.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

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

int lua_yieldk(lua_State* L, int results, lua_KContext context, lua_KFunction continuation) {
  Thread& thread = thread_of(L);
  if (is_running_as(thread, Landing::Role::instruction_hook)) {
    guarded(thread, [&] { yield_from_hook(thread); });
    return 0;
  }
  const Outcome outcome = guarded(thread, [&] {
    require_yieldable(thread);
    if (!is_running_as(thread, Landing::Role::function)) {
      raise_runtime_error(thread, {"attempt to yield across a C-call boundary"});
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
  Thread* made = guarded(thread, [&] { return new_thread(thread.state, stack_size_for_c); });
  set_hook(*made, thread.hook);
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
