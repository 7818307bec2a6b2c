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

// The one value of a C function without upvalues, so that it is equal to itself wherever it is pushed.
Value plain_function(State& state, CFunction function);

// Nil if the state has no value for that function yet.
Value find_plain_function(const State& state, CFunction function);
void remember_plain_function(State& state, CFunction function, Value value);

}  // namespace perigee::capi
