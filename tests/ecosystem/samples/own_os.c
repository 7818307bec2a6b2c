/* A part of a host that has its own `os` library. */
#include <lauxlib.h>
#include <lualib.h>

int luaopen_os(lua_State* L) {
#if LUA_VERSION_NUM < 502
  static const luaL_Reg none[] = {{NULL, NULL}};
  luaL_register(L, "os", none);
#else
  lua_newtable(L);
#endif
  lua_pushliteral(L, "own");
  lua_setfield(L, -2, "name");
  return LUA_VERSION_NUM >= 502; /* 5.1 has no use for a result */
}
