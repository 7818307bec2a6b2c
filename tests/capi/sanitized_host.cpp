// A host with AddressSanitizer, around a library without it. An error leaves a frame whose arrays are guarded, and a
// later frame then uses that part of the native stack.
#include <cstdio>
#include <cstring>
#include <lua.hpp>

namespace {

int fail_with_arrays(lua_State* L) {
  char first[40];
  char second[40];
  std::snprintf(first, sizeof first, "%d", lua_gettop(L));
  std::snprintf(second, sizeof second, "%d", lua_gettop(L) + 1);
  return luaL_error(L, "%s %s", first, second);
}

int fill_array(lua_State* L) {
  char text[2000];
  std::memset(text, 'x', sizeof text);
  lua_pushlstring(L, text, sizeof text);
  return 1;
}

}  // namespace

int main() {
  lua_State* L = luaL_newstate();
  luaL_openlibs(L);
  lua_register(L, "fail", fail_with_arrays);
  lua_register(L, "fill", fill_array);
  const bool has_failed =
      luaL_dostring(L, "for _ = 1, 20000 do assert(select(2, pcall(fail)) == '0 1' and #fill() == 2000) end");
  lua_close(L);
  return has_failed ? 1 : 0;
}
