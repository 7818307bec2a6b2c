/* Perigee: the types and limits that the C API is built with. They are part of the binary interface, so changing one
   here does not change the library. Include lua.h, and not this file. */
#ifndef luaconf_h
#define luaconf_h

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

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
#define LUAMOD_API LUA_API

/* Integers have 64 bits. */

#define LUA_INT_INT 1
#define LUA_INT_LONG 2
#define LUA_INT_LONGLONG 3
#define LUA_INT_TYPE LUA_INT_LONGLONG

#define LUA_INTEGER long long
#define LUA_UNSIGNED unsigned long long
#define LUAI_UACINT LUA_INTEGER
#define LUA_MININTEGER LLONG_MIN
#define LUA_MAXINTEGER LLONG_MAX
#define LUA_MAXUNSIGNED ULLONG_MAX
#define LUA_INTEGER_FRMLEN "ll"
#define LUA_INTEGER_FMT "%lld"

/* Floats are doubles. */

#define LUA_FLOAT_FLOAT 1
#define LUA_FLOAT_DOUBLE 2
#define LUA_FLOAT_LONGDOUBLE 3
#define LUA_FLOAT_TYPE LUA_FLOAT_DOUBLE

#define LUA_NUMBER double
#define LUAI_UACNUMBER double
#define LUA_NUMBER_FRMLEN ""
#if defined(LUA_VERSION_NUM) && LUA_VERSION_NUM >= 505
#define LUA_NUMBER_FMT "%.15g"
#define LUA_NUMBER_FMT_N "%.17g"
#else
#define LUA_NUMBER_FMT "%.14g"
#endif

/* Stores a whole float as an integer if it is in range, and says whether it was. */
#define lua_numbertointeger(number, target) \
  ((number) >= -9223372036854775808.0 && (number) < 9223372036854775808.0 && (*(target) = (LUA_INTEGER)(number), 1))

/* For modules that compute with these types. The user includes the C header that each one needs. */

#define l_mathop(name) name
#define l_floor(number) floor(number)
#define l_floatatt(name) (DBL_##name)
#define l_mathlim(name) (DBL_##name)
#define l_sprintf(buffer, size, format, value) snprintf(buffer, size, format, value)
#define lua_integer2str(buffer, size, value) snprintf(buffer, size, LUA_INTEGER_FMT, (LUA_INTEGER)(value))
#define lua_number2str(buffer, size, value) snprintf(buffer, size, LUA_NUMBER_FMT, (LUA_NUMBER)(value))
#define lua_number2strx(L, buffer, size, format, value) ((void)(L), snprintf(buffer, size, format, (LUA_NUMBER)(value)))
#define lua_pointer2str(buffer, size, pointer) snprintf(buffer, size, "%p", pointer)
#define lua_str2number(text, end) strtod(text, end)
#define lua_strx2number(text, end) strtod(text, end)
#define lua_getlocaledecpoint() (*localeconv()->decimal_point)

/* Sizes. */

#define LUA_KCONTEXT intptr_t
#define LUAI_MAXSTACK 1000000
#define LUA_EXTRASPACE (sizeof(void*))
#define LUA_IDSIZE 60
#define LUAI_MAXALIGN    \
  LUA_NUMBER any_number; \
  void* any_pointer;     \
  LUA_INTEGER any_integer

/* Where modules are. package.path and package.cpath also have the folders of the system's own packages. */

#define LUA_PATH_SEP ";"
#define LUA_PATH_MARK "?"
#define LUA_EXEC_DIR "!"
#define LUA_VDIR LUA_VERSION_MAJOR "." LUA_VERSION_MINOR

#ifdef _WIN32
#define LUA_DIRSEP "\\"
#define LUA_LDIR "!\\lua\\"
#define LUA_CDIR "!\\"
#define LUA_SHRDIR "!\\..\\share\\lua\\" LUA_VDIR "\\"
#define LUA_PATH_DEFAULT                                                                                             \
  LUA_LDIR "?.lua;" LUA_LDIR "?\\init.lua;" LUA_CDIR "?.lua;" LUA_CDIR "?\\init.lua;" LUA_SHRDIR "?.lua;" LUA_SHRDIR \
           "?\\init.lua;.\\?.lua;.\\?\\init.lua"
#define LUA_CPATH_DEFAULT \
  LUA_CDIR "?.dll;" LUA_CDIR "..\\lib\\lua\\" LUA_VDIR "\\?.dll;" LUA_CDIR "loadall.dll;.\\?.dll"
#else
#define LUA_DIRSEP "/"
#define LUA_ROOT "/usr/local/"
#define LUA_LDIR LUA_ROOT "share/lua/" LUA_VDIR "/"
#define LUA_CDIR LUA_ROOT "lib/lua/" LUA_VDIR "/"
#define LUA_PATH_DEFAULT \
  LUA_LDIR "?.lua;" LUA_LDIR "?/init.lua;" LUA_CDIR "?.lua;" LUA_CDIR "?/init.lua;./?.lua;./?/init.lua"
#define LUA_CPATH_DEFAULT LUA_CDIR "?.so;" LUA_CDIR "loadall.so;./?.so"
#endif

/* Names from older versions, for code that asks for them. */

#if defined(LUA_COMPAT_5_1) || defined(LUA_COMPAT_5_2) || defined(LUA_COMPAT_5_3)
#ifndef LUA_COMPAT_APIINTCASTS
#define LUA_COMPAT_APIINTCASTS
#endif
#endif

#if defined(LUA_COMPAT_5_1) || defined(LUA_COMPAT_5_2) || defined(LUA_COMPAT_5_3) || \
    (defined(LUA_VERSION_NUM) && LUA_VERSION_NUM >= 505)
#define lua_strlen(L, index) lua_rawlen(L, index)
#define lua_objlen(L, index) lua_rawlen(L, index)
#define lua_equal(L, left, right) lua_compare(L, left, right, LUA_OPEQ)
#define lua_lessthan(L, left, right) lua_compare(L, left, right, LUA_OPLT)
#endif

#endif
