/* A host that runs its argument through a DLL, and prints the result or the error. */
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdio.h>

int main(int count, char** arguments) {
  lua_State* L = luaL_newstate();
  luaL_openlibs(L);
  lua_pushstring(L, LUA_PATH_DEFAULT "|" LUA_CPATH_DEFAULT);
  lua_setglobal(L, "paths_of_the_header");
  int has_failed = luaL_dostring(L, arguments[count - 1]);
  puts(lua_tostring(L, -1));
  lua_close(L);
  return has_failed;
}
