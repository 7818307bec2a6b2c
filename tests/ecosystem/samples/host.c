/* A host in plain C: runs its argument as Lua code. */
#include <lauxlib.h>
#include <lualib.h>

int main(int argc, char** argv) {
  lua_State* L = luaL_newstate();
  int has_failed;
  luaL_openlibs(L);
  has_failed = argc != 2 || luaL_dostring(L, argv[1]);
  if (has_failed) fprintf(stderr, "%s\n", luaL_optstring(L, -1, "usage: host CODE"));
  lua_close(L);
  return has_failed;
}
