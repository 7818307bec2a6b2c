/* A part of a host that has its own `os` library. */
#include <lualib.h>

int luaopen_os(lua_State* L) {
  lua_newtable(L);
  lua_pushliteral(L, "own");
  lua_setfield(L, -2, "name");
  return 1;
}
