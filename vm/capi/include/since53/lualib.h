/* Perigee: opening the standard libraries, all at once or one by one with luaL_requiref. */
#ifndef lualib_h
#define lualib_h

#include "lua.h"

/* Follows the name of an environment variable that is meant for this version alone. */
#define LUA_VERSUFFIX "_" LUA_VERSION_MAJOR "_" LUA_VERSION_MINOR

#define LUA_COLIBNAME "coroutine"
#define LUA_DBLIBNAME "debug"
#define LUA_IOLIBNAME "io"
#define LUA_LOADLIBNAME "package"
#define LUA_MATHLIBNAME "math"
#define LUA_OSLIBNAME "os"
#define LUA_STRLIBNAME "string"
#define LUA_TABLIBNAME "table"
#define LUA_UTF8LIBNAME "utf8"

#if LUA_VERSION_NUM >= 505
#define LUA_GLIBK 1
#define LUA_LOADLIBK 2
#define LUA_COLIBK 4
#define LUA_DBLIBK 8
#define LUA_IOLIBK 16
#define LUA_MATHLIBK 32
#define LUA_OSLIBK 64
#define LUA_STRLIBK 128
#define LUA_TABLIBK 256
#define LUA_UTF8LIBK 512

LUALIB_API void(luaL_openselectedlibs)(lua_State* L, int loaded, int preloaded);
#define luaL_openlibs(L) luaL_openselectedlibs(L, ~0, 0)
#else
LUALIB_API void(luaL_openlibs)(lua_State* L);
#endif

LUAMOD_API int(luaopen_base)(lua_State* L);
LUAMOD_API int(luaopen_coroutine)(lua_State* L);
LUAMOD_API int(luaopen_debug)(lua_State* L);
LUAMOD_API int(luaopen_io)(lua_State* L);
LUAMOD_API int(luaopen_math)(lua_State* L);
LUAMOD_API int(luaopen_os)(lua_State* L);
LUAMOD_API int(luaopen_package)(lua_State* L);
LUAMOD_API int(luaopen_string)(lua_State* L);
LUAMOD_API int(luaopen_table)(lua_State* L);
LUAMOD_API int(luaopen_utf8)(lua_State* L);

#if LUA_VERSION_NUM < 504
#define LUA_BITLIBNAME "bit32"
LUAMOD_API int(luaopen_bit32)(lua_State* L);

#ifndef lua_assert
#define lua_assert(condition) ((void)0)
#endif
#endif

#endif
