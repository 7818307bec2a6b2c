/* A part of a host that opens two libraries only. In 5.5, luaL_openlibs is a macro for the other function. */
#include <lauxlib.h>
#include <lualib.h>

#if LUA_VERSION_NUM >= 505
void luaL_openselectedlibs(lua_State* L, int loaded, int preloaded) {
#else
void luaL_openlibs(lua_State* L) {
#endif
#if LUA_VERSION_NUM < 502
  /* Such hosts often call these directly. */
  lua_pop(L, luaopen_base(L) + luaopen_string(L));
#else
  luaL_requiref(L, "_G", luaopen_base, 1);
  luaL_requiref(L, "string", luaopen_string, 1);
  lua_pop(L, 2);
#endif
}
