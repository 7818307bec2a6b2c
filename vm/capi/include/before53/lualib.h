/* Perigee: opening the standard libraries, all at once or one by one. */
#ifndef lualib_h
#define lualib_h

#include "lua.h"

#define LUA_COLIBNAME "coroutine"
#define LUA_DBLIBNAME "debug"
#define LUA_IOLIBNAME "io"
#define LUA_LOADLIBNAME "package"
#define LUA_MATHLIBNAME "math"
#define LUA_OSLIBNAME "os"
#define LUA_STRLIBNAME "string"
#define LUA_TABLIBNAME "table"

LUALIB_API void(luaL_openlibs)(lua_State* L);

/* In Lua 5.1 each of these makes its library a global, and luaopen_base opens the coroutine library too. */
LUALIB_API int(luaopen_base)(lua_State* L);
LUALIB_API int(luaopen_debug)(lua_State* L);
LUALIB_API int(luaopen_io)(lua_State* L);
LUALIB_API int(luaopen_math)(lua_State* L);
LUALIB_API int(luaopen_os)(lua_State* L);
LUALIB_API int(luaopen_package)(lua_State* L);
LUALIB_API int(luaopen_string)(lua_State* L);
LUALIB_API int(luaopen_table)(lua_State* L);

#if LUA_VERSION_NUM >= 502
#define LUA_BITLIBNAME "bit32"
LUALIB_API int(luaopen_bit32)(lua_State* L);
LUALIB_API int(luaopen_coroutine)(lua_State* L);
#else
/* A userdata with this metatable is a file to the io library. It starts with a FILE*, which is null once the file is
   closed, and the function `__close` of its environment closes it. */
#define LUA_FILEHANDLE "FILE*"
#endif

#ifdef PERIGEE_LUAJIT
#define LUA_BITLIBNAME "bit"
#define LUA_FFILIBNAME "ffi"
#define LUA_JITLIBNAME "jit"
LUALIB_API int(luaopen_bit)(lua_State* L);
LUALIB_API int(luaopen_ffi)(lua_State* L);
LUALIB_API int(luaopen_jit)(lua_State* L);
LUALIB_API int(luaopen_string_buffer)(lua_State* L);
#endif

#ifndef lua_assert
#define lua_assert(condition) ((void)0)
#endif

#endif
