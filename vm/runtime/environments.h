// The environments of Lua 5.1: a table that goes with each function, userdata and thread.
//
// A closure's is the upvalue `environment_capture`, which it shares with the closure that made it. Nothing ever assigns
// to that upvalue, so globals are cached and compiled just as fields of _ENV are. A native function's is its last
// upvalue, and a userdata's its first user value; until it is set, it is the main thread's.
#pragma once

#include "vm/object/userdata.h"
#include "vm/runtime/state.h"

namespace perigee {

// These are only for a dialect that has environments.

// Null for a value of another type.
inline Table* environment_of(const State& state, Value value) {
  Value own;
  switch (value.tag) {
    case Tag::thread: return value.as_thread()->environment;
    case Tag::closure: own = *value.as_closure()->upvalues()[environment_capture]->location; break;
    case Tag::native_function: own = value.as_native_function()->upvalues().back(); break;
    case Tag::userdata:
      if (value.as_userdata()->user_value_count != 0) own = value.as_userdata()->user_values().front();
      break;
    default: return nullptr;
  }
  return own.is_table() ? own.as_table() : state.main_thread->environment;
}

// False for a value of another type. A function may be running. For a closure this allocates, so both must be rooted.
bool set_environment(State& state, Value value, Table* environment);
// For the C API, where this may not fail. A closure then holds one small object that the allocator has not granted.
bool set_environment_beyond_limit(State& state, Value value, Table* environment);

}  // namespace perigee
