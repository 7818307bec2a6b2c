/* A C module that imports the API from stock Lua's DLL. */
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>

static int apply(lua_State* L) {
  luaL_checktype(L, 1, LUA_TFUNCTION);
  lua_call(L, lua_gettop(L) - 1, 1);
  return 1;
}

/* A second copy of the VM would not know the builtins of the first. */
static int is_same_vm(lua_State* L) {
  lua_State* other = luaL_newstate();
  luaL_openlibs(other);
  lua_getglobal(other, "print");
  lua_getglobal(L, "print");
  lua_pushboolean(L, lua_tocfunction(L, -1) == lua_tocfunction(other, -1));
  lua_close(other);
  return 1;
}

__declspec(dllexport) int luaopen_module(lua_State* L) {
#if LUA_VERSION_NUM >= 502
  luaL_checkversion(L);
#endif
  lua_newtable(L);
  lua_pushcfunction(L, apply);
  lua_setfield(L, -2, "apply");
  lua_pushcfunction(L, is_same_vm);
  lua_setfield(L, -2, "is_same_vm");
  return 1;
}
