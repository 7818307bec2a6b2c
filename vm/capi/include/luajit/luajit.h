/* Perigee: what LuaJIT adds to the C API of Lua 5.1 under its own name. LuaJIT's documentation describes it. */
#ifndef luajit_h
#define luajit_h

#include "lua.h"

/* The LuaJIT whose interface this is. Build tools search for these lines as text. */
#define LUAJIT_VERSION "LuaJIT 2.1.0-beta3"
#define LUAJIT_VERSION_NUM 20100
#define LUAJIT_VERSION_SYM luaJIT_version_2_1_0_beta3
#define LUAJIT_COPYRIGHT "(" PERIGEE_RELEASE ")"
#define LUAJIT_URL ""

LUA_API void(LUAJIT_VERSION_SYM)(void);

/* A mode is one of these subjects, and one of the three flags. */
enum {
  LUAJIT_MODE_ENGINE = 0,
  LUAJIT_MODE_DEBUG = 1,
  LUAJIT_MODE_FUNC = 2,
  LUAJIT_MODE_ALLFUNC = 3,
  LUAJIT_MODE_ALLSUBFUNC = 4,
  LUAJIT_MODE_TRACE = 5,
  LUAJIT_MODE_WRAPCFUNC = 16,
  LUAJIT_MODE_MAX = 17
};

#define LUAJIT_MODE_MASK 255
#define LUAJIT_MODE_OFF 0
#define LUAJIT_MODE_ON 256
#define LUAJIT_MODE_FLUSH 512

/* Gives 0 if it fails. */
LUA_API int(luaJIT_setmode)(lua_State* L, int index, int mode);

/* The profiler. */

typedef void (*luaJIT_profile_callback)(void* context, lua_State* L, int samples, int activity);

LUA_API void(luaJIT_profile_start)(lua_State* L, const char* mode, luaJIT_profile_callback callback, void* context);
LUA_API void(luaJIT_profile_stop)(lua_State* L);
/* The text lasts until the next dump. */
LUA_API const char*(luaJIT_profile_dumpstack)(lua_State* L, const char* format, int depth, size_t* length);

#endif
