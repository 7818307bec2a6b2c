/* Perigee: the auxiliary library, which the Lua reference manual describes. */
#ifndef lauxlib_h
#define lauxlib_h

#include <stddef.h>
#include <stdio.h>

#include "lua.h"

/* States and chunks. */

#define LUA_ERRFILE (LUA_ERRERR + 1)

LUALIB_API lua_State*(luaL_newstate)(void);
LUALIB_API int(luaL_loadstring)(lua_State* L, const char* source);

#define luaL_dofile(L, path) (luaL_loadfile(L, path) || lua_pcall(L, 0, LUA_MULTRET, 0))
#define luaL_dostring(L, source) (luaL_loadstring(L, source) || lua_pcall(L, 0, LUA_MULTRET, 0))

/* Arguments. */

LUALIB_API void(luaL_checkany)(lua_State* L, int index);
LUALIB_API void(luaL_checktype)(lua_State* L, int index, int type);
LUALIB_API lua_Integer(luaL_checkinteger)(lua_State* L, int index);
LUALIB_API lua_Integer(luaL_optinteger)(lua_State* L, int index, lua_Integer fallback);
LUALIB_API lua_Number(luaL_checknumber)(lua_State* L, int index);
LUALIB_API lua_Number(luaL_optnumber)(lua_State* L, int index, lua_Number fallback);
LUALIB_API const char*(luaL_checklstring)(lua_State* L, int index, size_t* length);
LUALIB_API const char*(luaL_optlstring)(lua_State* L, int index, const char* fallback, size_t* length);
LUALIB_API int(luaL_checkoption)(lua_State* L, int index, const char* fallback, const char* const options[]);
LUALIB_API void*(luaL_checkudata)(lua_State* L, int index, const char* type_name);
LUALIB_API int(luaL_argerror)(lua_State* L, int index, const char* problem);

#define luaL_checkstring(L, index) luaL_checklstring(L, (index), NULL)
#define luaL_optstring(L, index, fallback) luaL_optlstring(L, (index), (fallback), NULL)
#define luaL_opt(L, check, index, fallback) (lua_isnoneornil(L, (index)) ? (fallback) : check(L, (index)))
#define luaL_argcheck(L, condition, index, problem) ((void)((condition) || luaL_argerror(L, (index), (problem))))

#if LUA_VERSION_NUM <= 502 || defined(LUA_COMPAT_APIINTCASTS)
#define luaL_checkint(L, index) ((int)luaL_checkinteger(L, (index)))
#define luaL_optint(L, index, fallback) ((int)luaL_optinteger(L, (index), (fallback)))
#define luaL_checklong(L, index) ((long)luaL_checkinteger(L, (index)))
#define luaL_optlong(L, index, fallback) ((long)luaL_optinteger(L, (index), (fallback)))
#endif

/* Errors. */

LUALIB_API int(luaL_error)(lua_State* L, const char* format, ...);
LUALIB_API void(luaL_where)(lua_State* L, int level);
LUALIB_API void(luaL_checkstack)(lua_State* L, int slots, const char* purpose);

/* Values and metatables. */

LUALIB_API const char*(luaL_gsub)(lua_State* L, const char* text, const char* old_part, const char* new_part);
LUALIB_API int(luaL_newmetatable)(lua_State* L, const char* type_name);
LUALIB_API int(luaL_getmetafield)(lua_State* L, int index, const char* name);
LUALIB_API int(luaL_callmeta)(lua_State* L, int index, const char* name);

#define luaL_typename(L, index) lua_typename(L, lua_type(L, (index)))
#define luaL_getmetatable(L, type_name) lua_getfield(L, LUA_REGISTRYINDEX, (type_name))

/* References. */

#define LUA_REFNIL (-1)
#define LUA_NOREF (-2)

LUALIB_API int(luaL_ref)(lua_State* L, int index);
LUALIB_API void(luaL_unref)(lua_State* L, int index, int reference);

/* Modules. */

typedef struct luaL_Reg {
  const char* name;
  lua_CFunction func;
} luaL_Reg;

#if LUA_VERSION_NUM == 501 || (LUA_VERSION_NUM == 502 && defined(LUA_COMPAT_MODULE))
LUALIB_API void(luaL_openlib)(lua_State* L, const char* name, const luaL_Reg* functions, int upvalue_count);
#endif

/* Building strings. */

typedef struct luaL_Buffer {
#if LUA_VERSION_NUM >= 502
  char* b;     /* the text: in the last member at first, and later in a userdata on the stack */
  size_t size; /* how much fits */
  size_t n;    /* how much there is */
  lua_State* L;
#if LUA_VERSION_NUM >= 504
  union {
    LUAI_MAXALIGN;
    char b[LUAL_BUFFERSIZE];
  } init;
#else
  char initb[LUAL_BUFFERSIZE];
#endif
#else
  char* p; /* where the text in `buffer` ends */
  int lvl; /* how many values on the stack hold the text before that */
  lua_State* L;
  char buffer[LUAL_BUFFERSIZE];
#endif
} luaL_Buffer;

LUALIB_API void(luaL_buffinit)(lua_State* L, luaL_Buffer* buffer);
LUALIB_API void(luaL_addlstring)(luaL_Buffer* buffer, const char* text, size_t length);
LUALIB_API void(luaL_addstring)(luaL_Buffer* buffer, const char* text);
LUALIB_API void(luaL_addvalue)(luaL_Buffer* buffer);
LUALIB_API void(luaL_pushresult)(luaL_Buffer* buffer);

#if LUA_VERSION_NUM >= 502 || defined(PERIGEE_LUAJIT)

/* From Lua 5.2 on, and in LuaJIT. */

LUALIB_API int(luaL_loadfilex)(lua_State* L, const char* path, const char* mode);
LUALIB_API int(luaL_loadbufferx)(lua_State* L, const char* bytes, size_t size, const char* name, const char* mode);
LUALIB_API void*(luaL_testudata)(lua_State* L, int index, const char* type_name);
LUALIB_API void(luaL_setmetatable)(lua_State* L, const char* type_name);
LUALIB_API void(luaL_traceback)(lua_State* L, lua_State* subject, const char* message, int level);
LUALIB_API int(luaL_fileresult)(lua_State* L, int succeeded, const char* path);
LUALIB_API int(luaL_execresult)(lua_State* L, int status);
LUALIB_API void(luaL_setfuncs)(lua_State* L, const luaL_Reg* functions, int upvalue_count);

#define luaL_newlibtable(L, functions) lua_createtable(L, 0, sizeof(functions) / sizeof(*(functions)) - 1)
#if LUA_VERSION_NUM >= 503
#define luaL_newlib(L, functions) (luaL_checkversion(L), luaL_newlibtable(L, functions), luaL_setfuncs(L, functions, 0))
#else
#define luaL_newlib(L, functions) (luaL_newlibtable(L, functions), luaL_setfuncs(L, functions, 0))
#endif

#if (LUA_VERSION_NUM == 502 && defined(LUA_COMPAT_MODULE)) || defined(PERIGEE_LUAJIT)
LUALIB_API void(luaL_pushmodule)(lua_State* L, const char* name, int fields);
#endif

#endif

#if LUA_VERSION_NUM >= 502

/* From Lua 5.2 on. */

#define luaL_loadfile(L, path) luaL_loadfilex(L, path, NULL)
#define luaL_loadbuffer(L, bytes, size, name) luaL_loadbufferx(L, bytes, size, name, NULL)

LUALIB_API const char*(luaL_tolstring)(lua_State* L, int index, size_t* length);

LUALIB_API int(luaL_getsubtable)(lua_State* L, int index, const char* name);
LUALIB_API void(luaL_requiref)(lua_State* L, const char* name, lua_CFunction open, int is_global);

LUALIB_API char*(luaL_buffinitsize)(lua_State* L, luaL_Buffer* buffer, size_t size);
LUALIB_API char*(luaL_prepbuffsize)(luaL_Buffer* buffer, size_t size);
LUALIB_API void(luaL_pushresultsize)(luaL_Buffer* buffer, size_t added);

#define luaL_prepbuffer(buffer) luaL_prepbuffsize(buffer, LUAL_BUFFERSIZE)
#define luaL_addsize(buffer, added) ((buffer)->n += (added))
#define luaL_addchar(buffer, byte) \
  ((void)((buffer)->n < (buffer)->size || luaL_prepbuffsize((buffer), 1)), (buffer)->b[(buffer)->n++] = (byte))

/* A userdata that starts with a luaL_Stream and has this metatable is a file to the io library. */
#define LUA_FILEHANDLE "FILE*"

typedef struct luaL_Stream {
  FILE* f;
  lua_CFunction closef; /* null once the file is closed */
} luaL_Stream;

#else

/* What Lua 5.1 has, or has in its own way. */

LUALIB_API int(luaL_loadfile)(lua_State* L, const char* path);
LUALIB_API int(luaL_loadbuffer)(lua_State* L, const char* bytes, size_t size, const char* name);
LUALIB_API int(luaL_typerror)(lua_State* L, int index, const char* expected);
LUALIB_API void(luaL_register)(lua_State* L, const char* name, const luaL_Reg* functions);
LUALIB_API const char*(luaL_findtable)(lua_State* L, int index, const char* path, int fields);
LUALIB_API char*(luaL_prepbuffer)(luaL_Buffer* buffer);

#define luaL_addsize(B, added) ((B)->p += (added))
#define luaL_addchar(B, byte) \
  ((void)((B)->p < (B)->buffer + LUAL_BUFFERSIZE || luaL_prepbuffer(B)), *(B)->p++ = (char)(byte))

/* Names from Lua 5.0. */
#define luaL_putchar(buffer, byte) luaL_addchar(buffer, byte)
#ifndef PERIGEE_LUAJIT /* its hosts define these for themselves */
#define luaL_reg luaL_Reg
#define luaI_openlib luaL_openlib
#define luaL_getn(L, index) ((int)lua_objlen(L, (index)))
#define luaL_setn(L, index, size) ((void)0)
#define lua_ref(L, is_locked)                   \
  ((is_locked) ? luaL_ref(L, LUA_REGISTRYINDEX) \
               : (lua_pushliteral(L, "unlocked references are obsolete"), lua_error(L)))
#define lua_unref(L, reference) luaL_unref(L, LUA_REGISTRYINDEX, (reference))
#define lua_getref(L, reference) lua_rawgeti(L, LUA_REGISTRYINDEX, (reference))
#endif

#endif

#if LUA_VERSION_NUM == 502

/* In Lua 5.2 alone. */

LUALIB_API void(luaL_checkversion_)(lua_State* L, lua_Number version);
LUALIB_API lua_Unsigned(luaL_checkunsigned)(lua_State* L, int index);
LUALIB_API lua_Unsigned(luaL_optunsigned)(lua_State* L, int index, lua_Unsigned fallback);
LUALIB_API int(luaL_len)(lua_State* L, int index);

#define luaL_checkversion(L) luaL_checkversion_(L, LUA_VERSION_NUM)

#ifdef LUA_COMPAT_MODULE
#define luaL_register(L, name, functions) luaL_openlib(L, (name), (functions), 0)
#endif

#elif LUA_VERSION_NUM >= 503

/* From Lua 5.3 on. */

LUALIB_API void(luaL_checkversion_)(lua_State* L, lua_Number version, size_t number_sizes);
LUALIB_API lua_Integer(luaL_len)(lua_State* L, int index);

#define LUAL_NUMSIZES (16 * sizeof(lua_Integer) + sizeof(lua_Number))
#define luaL_checkversion(L) luaL_checkversion_(L, LUA_VERSION_NUM, LUAL_NUMSIZES)

#define LUA_LOADED_TABLE "_LOADED"
#define LUA_PRELOAD_TABLE "_PRELOAD"

#ifndef lua_writestring
#define lua_writestring(text, length) fwrite((text), 1, (length), stdout)
#endif
#ifndef lua_writeline
#define lua_writeline() (lua_writestring("\n", 1), fflush(stdout))
#endif
#ifndef lua_writestringerror
#define lua_writestringerror(format, value) (fprintf(stderr, (format), (value)), fflush(stderr))
#endif

#if LUA_VERSION_NUM >= 504

#define LUA_GNAME "_G"

LUALIB_API int(luaL_typeerror)(lua_State* L, int index, const char* expected);
LUALIB_API void(luaL_addgsub)(luaL_Buffer* buffer, const char* text, const char* old_part, const char* new_part);

#define luaL_argexpected(L, condition, index, expected) ((void)((condition) || luaL_typeerror(L, (index), (expected))))
#define luaL_pushfail(L) lua_pushnil(L)
#define luaL_intop(op, left, right) ((lua_Integer)((lua_Unsigned)(left)op(lua_Unsigned)(right)))
#define luaL_buffaddr(buffer) ((buffer)->b)
#define luaL_bufflen(buffer) ((buffer)->n)
#define luaL_buffsub(buffer, removed) ((buffer)->n -= (removed))

#ifndef lua_assert
#define lua_assert(condition) ((void)0)
#endif

#endif

#if LUA_VERSION_NUM >= 505
LUALIB_API void*(luaL_alloc)(void* context, void* block, size_t old_size, size_t new_size);
LUALIB_API unsigned(luaL_makeseed)(lua_State* L);
#endif

#ifdef LUA_COMPAT_APIINTCASTS
#define luaL_checkunsigned(L, index) ((lua_Unsigned)luaL_checkinteger(L, (index)))
#define luaL_optunsigned(L, index, fallback) ((lua_Unsigned)luaL_optinteger(L, (index), (lua_Integer)(fallback)))
#endif

#endif

#endif
