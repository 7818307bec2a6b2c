#include "vm/capi/functions.h"

#include <algorithm>

#include "vm/capi/slots.h"
#include "vm/interpreter/builtin_entry.h"
#include "vm/runtime/closing.h"

namespace perigee::capi {
namespace {

void enter_c_function(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return enter_builtin<run_c_function>(state, base, pc);
}

NativeFunction* bind(NativeFunction* made, CFunction function) {
  made->entry = enter_c_function;
  made->is_c_function = true;
  made->foreign = reinterpret_cast<void*>(function);
  return made;
}

// Closes the slots of a C function that has returned, one call at a time, so that each __close may yield. The context
// is the number of results.
Outcome close_slots(Call call, Status /*status*/, const Continuation& self) {
  Thread& thread = call.thread();
  if (!thread.has_variables_to_close_from(thread.base)) return Outcome::results(static_cast<int>(self.context));
  return call.call_and_continue(push_closing_call(thread, {}),
                                {.results = 0, .continuation = {close_slots, self.context}});
}

[[gnu::noinline]] Outcome start_closing(Thread& thread, int count) {
  return close_slots(Call(thread), Status::ok, {.context = count});
}

[[gnu::noinline]] Outcome take_deferred_yield(State& state) {
  return std::exchange(state.c_api->deferred_yield, std::nullopt).value_or(Outcome::results(0));
}

[[gnu::always_inline]] inline Outcome finish(Thread& thread, int count) {
  if (count < 0) [[unlikely]]
    return take_deferred_yield(thread.state);
  if (thread.has_variables_to_close_from(thread.base)) [[unlikely]]
    return start_closing(thread, count);
  return Outcome::results(count);
}

// Runs the pending Resumption, and then any that this asks for, all in one native frame.
[[gnu::noinline]] Outcome run_resumptions(Thread& thread) {
  ContinuationLanding landing(thread);
  if (PERIGEE_SET_JUMP(landing.buffer) != 0) {
    if (!landing.thread.state.c_api->resumption) return landing.thread.state.c_api->outcome;
  }
  State& state = landing.thread.state;
  landing.resumption = *std::exchange(state.c_api->resumption, std::nullopt);
  const Continuation& continuation = landing.resumption.continuation;
  lua_State* L = share(landing.thread);
  const int count = landing.enter([&] {
    if (rule::continuations_are_c_functions(state.dialect))
      return reinterpret_cast<lua_CFunction>(continuation.foreign)(L);
    return reinterpret_cast<lua_KFunction>(continuation.foreign)(L, status_code(state, landing.resumption.status),
                                                                 continuation.context);
  });
  return finish(landing.thread, count);
}

[[gnu::noinline]] Outcome after_jump(Thread& thread) {
  return thread.state.c_api->resumption ? run_resumptions(thread) : thread.state.c_api->outcome;
}

}  // namespace

Outcome run_c_function(Call call) {
  call.thread().reserve(LUA_MINSTACK);
  Landing landing(call.thread(), Landing::Role::function);
  if (PERIGEE_SET_JUMP(landing.buffer) != 0) return after_jump(landing.thread);
  const auto function = reinterpret_cast<CFunction>(call.function().foreign);
  const Wrapper wrapper = call.state().c_api->wrapper;
  lua_State* L = share(call.thread());
  const int count = landing.enter([&] { return wrapper == nullptr ? function(L) : wrapper(L, function); });
  return finish(landing.thread, count);
}

Outcome continue_c_function(Call call, Status status, const Continuation& self) {
  call.thread().reserve(LUA_MINSTACK);
  call.state().c_api->resumption = {self, is_error(status) ? status : Status::yield};
  return run_resumptions(call.thread());
}

Value find_plain_function(const State& state, CFunction function) {
  const auto found = state.c_api->plain_functions.find(function);
  return found != state.c_api->plain_functions.end() ? found->second : Value();
}

void remember_plain_function(State& state, CFunction function, Value value) {
  state.c_api->plain_functions[function] = value.as_native_function();
  state.retain(value.as_object());
}

NativeFunction* new_c_function(State& state, CFunction function) {
  return bind(new_native_function(state, run_c_function), function);
}

NativeFunction* new_c_closure(Thread& thread, CFunction function, int upvalue_count) {
  NativeFunction* closure = bind(new_native_function(thread.state, run_c_function, upvalue_count), function);
  if (rule::has_function_environments(thread.state.dialect)) pass_on_environment(thread, closure);
  return closure;
}

Value c_function_value(State& state, CFunction function) {
  if (rule::has_function_environments(state.dialect)) return new_c_closure(*state.thread, function, 0);
  return plain_function(state, function);
}

Value plain_function(State& state, CFunction function) {
  Value value = find_plain_function(state, function);
  if (value.is_nil()) {
    value = bind(state.make_beyond_limit<NativeFunction>(run_c_function, 0), function);
    remember_plain_function(state, function, value);
  }
  return value;
}

}  // namespace perigee::capi

using namespace perigee;
using namespace perigee::capi;

void lua_pushcclosure(lua_State* L, lua_CFunction function, int upvalue_count) {
  Thread& thread = thread_of(L);
  const bool has_environment = rule::has_function_environments(thread.state.dialect);
  if (upvalue_count == 0 && !has_environment)
    return push(thread, guarded(thread, [&] { return plain_function(thread.state, function); }));
  NativeFunction* closure = guarded(thread, [&] {
    if (upvalue_count + int{has_environment} > UINT8_MAX)
      raise_runtime_error(thread, {"too many upvalues for a C function"});
    return new_c_closure(thread, function, upvalue_count);
  });
  thread.top -= upvalue_count;
  std::copy_n(thread.top, upvalue_count, closure->upvalues().begin());
  push_new(thread, closure);
}
