// Compiled once for each library, with its dialect's headers.
#include "vm/capi/flavor.h"

#pragma GCC visibility push(default)
#include <lua.hpp>
#pragma GCC visibility pop

const perigee::Dialect& perigee::capi::dialect_of_new_states() { return *find_dialect(PERIGEE_DIALECT); }

bool perigee::capi::is_cpp_library() { return PERIGEE_IS_CPP_LIBRARY; }

#if LUA_VERSION_NUM >= 504
lua_Number lua_version(lua_State* /*L*/) { return LUA_VERSION_NUM; }
#elif LUA_VERSION_NUM >= 502 || defined(PERIGEE_LUAJIT)
const lua_Number* lua_version(lua_State* /*L*/) {
  static constexpr lua_Number version = LUA_VERSION_NUM;
  return &version;
}
#endif
