// C functions as Lua values. Each is a NativeFunction whose builtin is run_c_function, and whose `foreign` is the
// lua_CFunction.
#pragma once

#include "vm/capi/border.h"

namespace perigee::capi {

Outcome run_c_function(Call call);

// The Continuation::function for a lua_KFunction.
Outcome continue_c_function(Call call, Status status, const Continuation& self);

inline Continuation continuation_of(lua_KFunction function, lua_KContext context) {
  if (function == nullptr) return {};
  return {continue_c_function, context, reinterpret_cast<void*>(function)};
}

NativeFunction* new_c_function(State& state, CFunction function);

// The upvalues are left for the caller to set. In 5.1 it has the environment of the thread's running function.
NativeFunction* new_c_closure(Thread& thread, CFunction function, int upvalue_count);

// The one value of a C function without upvalues, so that it is equal to itself wherever it is pushed. Not for 5.1,
// where each value has an environment of its own.
Value plain_function(State& state, CFunction function);

// What lua_pushcfunction would push on the running thread.
Value c_function_value(State& state, CFunction function);

// The body of a luaopen_ function whose library is written as builtins.
inline int open_library(lua_State* L, Builtin open) {
  Thread& thread = thread_of(L);
  return guarded_run(thread, [&] { return open(Call(thread)).count; });
}

// Nil if the state has no value for that function yet.
Value find_plain_function(const State& state, CFunction function);
void remember_plain_function(State& state, CFunction function, Value value);

}  // namespace perigee::capi
