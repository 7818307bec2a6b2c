#include <lauxlib.h>

static int greet(lua_State* L) {
#if LUA_VERSION_NUM >= 504
  lua_Number version = lua_version(L);
#elif LUA_VERSION_NUM >= 502
  lua_Number version = *lua_version(L);
#else
  lua_Number version = LUA_VERSION_NUM;
#endif
  lua_pushfstring(L, "hello %s from %d, built with %s", luaL_checkstring(L, 1), (int)version, PERIGEE_RELEASE);
  return 1;
}

int luaopen_greeting(lua_State* L) {
  static const luaL_Reg functions[] = {{"greet", greet}, {NULL, NULL}};
#if LUA_VERSION_NUM >= 502
  luaL_newlib(L, functions);
#else
  luaL_register(L, "greeting", functions);
#endif
  return 1;
}
