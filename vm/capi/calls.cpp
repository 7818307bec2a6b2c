// Calling functions from C, and raising errors.
#include "vm/capi/exceptions.h"
#include "vm/capi/functions.h"
#include "vm/capi/slots.h"
#include "vm/runtime/coroutines.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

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

// Where protected calls catch the host's exceptions, the error then lies in place of the function.
[[gnu::always_inline]] inline Status call_protected(Thread& thread, int arguments, const CallOptions& options) {
  try {
    return guarded_run(thread, [&] { return try_call(thread, arguments, options); });
  } catch (...) {
    make_error_of_exception(thread.state);
  }
  const PendingError error = std::exchange(thread.state.error, {});
  *thread.top++ = error.value;
  return error.status;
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
  const Status status = call_protected(thread, arguments, options);
  if (status == Status::ok) return LUA_OK;
  if (status == Status::yield) pass_yield_on(thread);
  if (thread.is_closing_itself) {
    thread.state.error = {thread.pop(), status};
    pass_error_on(thread);
  }
  if (options.continuation.function == nullptr) return status_code(thread.state, status);
  // In a coroutine an error goes to the continuation, whether or not there was a yield before it.
  thread.state.c_api->resumption = {options.continuation, status};
  leave(thread.state, Outcome::raise());
}

void lua_call(lua_State* L, int arguments, int results) { lua_callk(L, arguments, results, 0, nullptr); }

int lua_pcall(lua_State* L, int arguments, int results, int handler) {
  return lua_pcallk(L, arguments, results, handler, 0, nullptr);
}

// Lack of memory for the function is a status too.
int lua_cpcall(lua_State* L, lua_CFunction function, void* argument) {
  Thread& thread = thread_of(L);
  guarded(thread, [&] { thread.reserve(1); });
  try {
    if (!Call(thread).make_room(2)) throw std::bad_alloc();
    *thread.top++ = new_c_closure(thread, function, 0);
  } catch (const std::bad_alloc&) {
    *thread.top++ = thread.state.out_of_memory_message;
    return LUA_ERRMEM;
  }
  push(thread, Value::light_userdata(argument));
  return lua_pcall(L, 1, 0, 0);
}

int lua_getctx(lua_State* L, int* context) {
  const Thread& thread = thread_of(L);
  const Landing* landing = thread.state.c_api->landing;
  if (!is_running_as(thread, Landing::Role::function) || !landing->is_for_continuation) return LUA_OK;
  const auto& [continuation, status] = static_cast<const ContinuationLanding*>(landing)->resumption;
  if (context != nullptr) *context = static_cast<int>(continuation.context);
  return status_code(thread.state, status);
}

int lua_error(lua_State* L) {
  Thread& thread = thread_of(L);
  State& state = thread.state;
  const Value error = thread.pop();
  const bool is_about_memory =
      error.is_identical(state.out_of_memory_message) && rule::recognizes_memory_message(state.dialect);
  state.error = {error, is_about_memory ? Status::memory_error : Status::runtime_error};
  pass_error_on(thread);
}

int lua_setcstacklimit(lua_State* /*L*/, unsigned int /*limit*/) { return State::deepest_nesting; }

// The state itself counts how deeply calls nest, over all its threads.
void lua_setlevel(lua_State* /*from*/, lua_State* /*to*/) {}
