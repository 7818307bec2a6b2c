// A host in C++ that includes the C headers as they are, and not lua.hpp.
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>

#include <cstdio>

int main() {
  lua_State* state = luaL_newstate();
  luaL_openlibs(state);
  std::puts(lua_ident);
  const bool has_failed = luaL_dostring(state, "print(_VERSION)");
  lua_close(state);
  return has_failed ? 1 : 0;
}
