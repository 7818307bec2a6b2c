/* Prints what a compiled module has built in: the sizes of types and the places of members. abi.py adds the constants
   as SHOW_CONSTANTS, and compares the output for our headers with that for stock Lua's. */
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdio.h>
#ifdef LUA_JITLIBNAME
#include <luajit.h>
#endif

static void show_number(const char* name, long long value) { printf("%s = %lld\n", name, value); }
static void show_text(const char* name, const char* value) { printf("%s = \"%s\"\n", name, value); }

#define CONSTANT(name) _Generic((name), char*: show_text, default: show_number)(#name, name)
#define TYPE(type) printf("%s: size %zu, alignment %zu\n", #type, sizeof(type), _Alignof(type))
#define MEMBER(type, member) \
  printf("%s.%s: at %zu, size %zu\n", #type, #member, offsetof(type, member), sizeof(((type*)0)->member))

int main(void) {
  SHOW_CONSTANTS;
  CONSTANT(lua_upvalueindex(3));
  TYPE(lua_Integer);
  TYPE(lua_Number);
  TYPE(luaL_Reg);
  MEMBER(luaL_Reg, name);
  MEMBER(luaL_Reg, func);
  TYPE(luaL_Buffer);
  MEMBER(luaL_Buffer, L);
  TYPE(lua_Debug);
  MEMBER(lua_Debug, event);
  MEMBER(lua_Debug, name);
  MEMBER(lua_Debug, namewhat);
  MEMBER(lua_Debug, what);
  MEMBER(lua_Debug, source);
  MEMBER(lua_Debug, currentline);
  MEMBER(lua_Debug, linedefined);
  MEMBER(lua_Debug, lastlinedefined);
  MEMBER(lua_Debug, nups);
  MEMBER(lua_Debug, short_src);
  MEMBER(lua_Debug, i_ci);
#if LUA_VERSION_NUM >= 502
  CONSTANT((lua_Unsigned)-1 > 0);
  TYPE(lua_Unsigned);
  TYPE(luaL_Stream);
  MEMBER(luaL_Stream, f);
  MEMBER(luaL_Stream, closef);
  MEMBER(luaL_Buffer, b);
  MEMBER(luaL_Buffer, size);
  MEMBER(luaL_Buffer, n);
  MEMBER(lua_Debug, nparams);
  MEMBER(lua_Debug, isvararg);
  MEMBER(lua_Debug, istailcall);
#else
  MEMBER(luaL_Buffer, p);
  MEMBER(luaL_Buffer, lvl);
  MEMBER(luaL_Buffer, buffer);
#endif
#ifdef LUAJIT_VERSION
  CONSTANT(LUAJIT_MODE_ENGINE);
  CONSTANT(LUAJIT_MODE_FUNC);
  CONSTANT(LUAJIT_MODE_ALLFUNC);
  CONSTANT(LUAJIT_MODE_ALLSUBFUNC);
  CONSTANT(LUAJIT_MODE_TRACE);
  CONSTANT(LUAJIT_MODE_WRAPCFUNC);
#endif
#if LUA_VERSION_NUM >= 503
  static char space[64];
  CONSTANT((char*)lua_getextraspace(space + 32) - space);
  TYPE(lua_KContext);
#endif
#if LUA_VERSION_NUM >= 504
  MEMBER(luaL_Buffer, init);
  MEMBER(lua_Debug, srclen);
  MEMBER(lua_Debug, ftransfer);
  MEMBER(lua_Debug, ntransfer);
#elif LUA_VERSION_NUM >= 502
  MEMBER(luaL_Buffer, initb);
#endif
  return 0;
}
