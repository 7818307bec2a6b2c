// The little that the libraries know of C code. The C API, which is a layer above them, supplies the rest.
#pragma once

#include <string>

#include "vm/runtime/state.h"

struct lua_State;

namespace perigee {

using CFunction = int (*)(lua_State*);

// A lua_State* is the address after a Thread, whose last member is the host's extra space.
inline lua_State* c_state_of(Thread& thread) { return reinterpret_cast<lua_State*>(&thread + 1); }
inline Thread& thread_of(lua_State* c_state) { return reinterpret_cast<Thread*>(c_state)[-1]; }

struct CFunctionBridge : Attachment {
  // Makes a Lua function of a C function. While this is null, the state loads no C modules.
  Value (*to_lua_function)(State& state, CFunction function) = nullptr;
  // Runs once, before the state links its first library.
  void (*before_first_library)(State& state) = nullptr;
  // Says why a library that has just been linked must not be used, if it must not.
  std::string (*objection_to_library)(void* library) = nullptr;
};

}  // namespace perigee
