/* Perigee: the types and limits that the C API is built with. They are part of the binary interface, so changing one
   here does not change the library. Include lua.h, and not this file. */
#ifndef lconfig_h
#define lconfig_h

#include <limits.h>
#include <stddef.h>

/* Linkage. As with Debian's headers, C++ may include lua.h without an extern "C" of its own. */

#if defined(_WIN32) && defined(LUA_BUILD_AS_DLL) && defined(LUA_LIB)
#define PERIGEE_DLL_LINKAGE __declspec(dllexport) /* for a module's own functions */
#elif defined(_WIN32) && defined(LUA_BUILD_AS_DLL)
#define PERIGEE_DLL_LINKAGE __declspec(dllimport)
#else
#define PERIGEE_DLL_LINKAGE
#endif

#ifndef LUA_API
#ifdef __cplusplus
#define LUA_API extern "C" PERIGEE_DLL_LINKAGE
#else
#define LUA_API extern PERIGEE_DLL_LINKAGE
#endif
#endif
#define LUALIB_API LUA_API

/* Numbers are doubles. */

#define LUA_NUMBER_DOUBLE
#define LUA_NUMBER double
#define LUAI_UACNUMBER double
#define LUA_INTEGER ptrdiff_t
#define LUA_NUMBER_FMT "%.14g"
#define LUA_NUMBER_SCAN "%lf"
#define LUAI_MAXNUMBER2STR 32

/* For modules that compute with them. The user includes the C header that each one needs. */

#define lua_number2str(buffer, value) sprintf((buffer), LUA_NUMBER_FMT, (value))
#define lua_str2number(text, end) strtod((text), (end))

/* Sizes. */

#define LUA_IDSIZE 60
#define LUAL_BUFFERSIZE 8192
#define LUAI_BITSINT 32
#define LUAI_MEM ptrdiff_t
#define LUAI_UMEM size_t

/* Quotes in messages. */

#define LUA_QL(text) "'" text "'"
#define LUA_QS "'%s'"

/* Where modules are. package.path and package.cpath also have the folders of the system's own packages. */

#ifdef _WIN32
#define LUA_DIRSEP "\\"
#define LUA_LDIR "!\\lua\\"
#define LUA_CDIR "!\\"
#else
#define LUA_DIRSEP "/"
#define LUA_ROOT "/usr/local/"
#endif

#if defined(LUA_VERSION_NUM) && LUA_VERSION_NUM >= 502

#ifdef _WIN32
#define LUA_PATH_DEFAULT LUA_LDIR "?.lua;" LUA_LDIR "?\\init.lua;" LUA_CDIR "?.lua;" LUA_CDIR "?\\init.lua;.\\?.lua"
#define LUA_CPATH_DEFAULT LUA_CDIR "?.dll;" LUA_CDIR "loadall.dll;.\\?.dll"
#else
#define LUA_VDIR "5.2/"
#define LUA_LDIR LUA_ROOT "share/lua/5.2/"
#define LUA_CDIR LUA_ROOT "lib/lua/5.2/"
#define LUA_PATH_DEFAULT LUA_LDIR "?.lua;" LUA_LDIR "?/init.lua;" LUA_CDIR "?.lua;" LUA_CDIR "?/init.lua;./?.lua"
#define LUA_CPATH_DEFAULT LUA_CDIR "?.so;" LUA_CDIR "loadall.so;./?.so"
#endif

#define LUAMOD_API LUA_API
#define LUA_ENV "_ENV"
#define LUA_INT32 int
#define LUA_UNSIGNED unsigned int
#define LUAI_MAXSTACK 1000000
#define LUAI_FIRSTPSEUDOIDX (-LUAI_MAXSTACK - 1000)
#define LUAI_MAXSHORTLEN 40
#define l_mathop(name) name

/* Names from Lua 5.1, for code that asks for them. */
#ifdef LUA_COMPAT_ALL
#define LUA_COMPAT_MODULE
#define lua_strlen(L, index) lua_rawlen(L, (index))
#define lua_objlen(L, index) lua_rawlen(L, (index))
#define lua_equal(L, left, right) lua_compare(L, (left), (right), LUA_OPEQ)
#define lua_lessthan(L, left, right) lua_compare(L, (left), (right), LUA_OPLT)
#define lua_cpcall(L, function, argument) \
  (lua_pushcclosure(L, (function), 0), lua_pushlightuserdata(L, (argument)), lua_pcall(L, 1, 0, 0))
#endif

#else

#ifdef _WIN32
#ifdef PERIGEE_LUAJIT
#define LUA_PATH_DEFAULT ".\\?.lua;" LUA_LDIR "?.lua;" LUA_LDIR "?\\init.lua;"
#else
#define LUA_PATH_DEFAULT ".\\?.lua;" LUA_LDIR "?.lua;" LUA_LDIR "?\\init.lua;" LUA_CDIR "?.lua;" LUA_CDIR "?\\init.lua"
#endif
#define LUA_CPATH_DEFAULT ".\\?.dll;" LUA_CDIR "?.dll;" LUA_CDIR "loadall.dll"
#else
#define LUA_LDIR LUA_ROOT "share/lua/5.1/"
#define LUA_CDIR LUA_ROOT "lib/lua/5.1/"
#define LUA_PATH_DEFAULT "./?.lua;" LUA_LDIR "?.lua;" LUA_LDIR "?/init.lua;" LUA_CDIR "?.lua;" LUA_CDIR "?/init.lua"
#define LUA_CPATH_DEFAULT "./?.so;" LUA_CDIR "?.so;" LUA_CDIR "loadall.so"
#endif
#define LUA_PATHSEP ";"
#define LUA_PATH_MARK "?"
#define LUA_EXECDIR "!"
#define LUA_IGMARK "-"
#ifdef PERIGEE_LUAJIT
#define LUA_PATH_CONFIG LUA_DIRSEP "\n;\n?\n!\n-\n"
#define LUAI_MAXSTACK 65500
#endif

/* The names of environment variables. */
#define LUA_PATH "LUA_PATH"
#define LUA_CPATH "LUA_CPATH"
#define LUA_INIT "LUA_INIT"

/* What is kept of Lua 5.0. */
#define LUA_COMPAT_GFIND
#define LUA_COMPAT_LSTR 1
#define LUA_COMPAT_MOD
#define LUA_COMPAT_OPENLIB
#define LUA_COMPAT_VARARG

/* Modules that carry a copy of the string library need these. */
#define LUA_MAXCAPTURES 32
#define LUA_INTFRMLEN "l"
#define LUA_INTFRM_T long

#define LUAI_INT32 int
#define LUAI_UINT32 unsigned int
#define LUAI_MAXINT32 INT_MAX
#define LUAI_EXTRASPACE 0
#define LUAI_MAXCSTACK 8000
#define LUAI_MAXCCALLS 200
#define LUAI_GCPAUSE 200
#define LUAI_GCMUL 200
#define LUAI_USER_ALIGNMENT_T \
  union {                     \
    double any_number;        \
    void* any_pointer;        \
    long any_integer;         \
  }

#define lua_number2int(target, number) ((target) = (int)(number))
#define lua_number2integer(target, number) ((target) = (LUA_INTEGER)(number))

#endif

#endif
