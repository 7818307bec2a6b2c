/* A module that defines a function which only another dialect of Lua has, as modules for several dialects do. */
#include <lua.h>

#if LUA_VERSION_NUM >= 502
#define FOREIGN_FUNCTION lua_setlevel
#else
#define FOREIGN_FUNCTION lua_absindex
#endif

int FOREIGN_FUNCTION(lua_State* L, int index) { return lua_gettop(L) > 0 ? index + 100 : 0; }

int luaopen_compatible(lua_State* L) {
  lua_pushinteger(L, FOREIGN_FUNCTION(L, 1));
  return 1;
}
