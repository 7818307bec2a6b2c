// A module in C++ whose exception passes through Lua code on its way to the handler.
#include <lua.hpp>
#include <stdexcept>

namespace {

int throw_argument(lua_State* L) { throw std::runtime_error(luaL_checkstring(L, 1)); }

int call_and_catch(lua_State* L) {
  try {
    lua_pushcfunction(L, throw_argument);
    lua_call(L, 1, 0);
  } catch (const std::runtime_error& exception) {
    lua_pushstring(L, exception.what());
  }
  return lua_error(L);
}

}  // namespace

extern "C" int luaopen_thrower(lua_State* L) {
  lua_pushcfunction(L, call_and_catch);
  return 1;
}
