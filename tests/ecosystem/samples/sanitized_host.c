/* A correct host for AddressSanitizer, which guards the space around each local array. An error leaves `fails` without
   a return, and the array of `works` then lies over its guards. */
#include <lauxlib.h>
#include <lualib.h>
#include <string.h>

static int fails(lua_State* L) {
  char count[40], word[40];
  snprintf(count, sizeof count, "%d", lua_gettop(L));
  snprintf(word, sizeof word, "%s", "arguments");
  return luaL_error(L, "%s %s", count, word);
}

static int works(lua_State* L) {
  char text[2000];
  memset(text, 'x', sizeof text);
  lua_pushlstring(L, text, sizeof text);
  return 1;
}

int main(void) {
  lua_State* L = luaL_newstate();
  int has_failed;
  luaL_openlibs(L);
  lua_register(L, "fails", fails);
  lua_register(L, "works", works);
  has_failed = luaL_dostring(L, "for i = 1, 20000 do pcall(fails) pcall(works) end print(pcall(fails, 1, 2))");
  lua_close(L);
  return has_failed;
}
