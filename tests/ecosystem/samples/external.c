/* A module of 5.5: a function that makes an external string, which says when it is released. */
#include <lua.h>
#include <stdio.h>
#include <string.h>

enum { length = 1000 };
static char text[length + 1];

static void* release(void* context, void* block, size_t old_size, size_t new_size) {
  puts(block == text && old_size == sizeof text && new_size == 0 ? "released" : "wrong arguments");
  return NULL;
}

static int make(lua_State* L) {
  lua_pushexternalstring(L, memset(text, 'a', length), length, release, NULL);
  return 1;
}

int luaopen_external(lua_State* L) {
  lua_pushcfunction(L, make);
  return 1;
}
