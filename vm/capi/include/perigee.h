/* Perigee's own modules. A host's states have none of them unless it asks, since perigee.fs and perigee.process reach
   as far as the io and os libraries do. Stock Lua has no such header: test for PERIGEE_RELEASE, which lua.h defines. */
#ifndef perigee_h
#define perigee_h

#include "lua.h"

/* For package.preload or luaL_requiref. */
LUALIB_API int(luaopen_perigee_fs)(lua_State* L);
LUALIB_API int(luaopen_perigee_json)(lua_State* L);
LUALIB_API int(luaopen_perigee_process)(lua_State* L);
LUALIB_API int(luaopen_perigee_time)(lua_State* L);

/* Lets `require` find those four. */
LUALIB_API void(luaL_offerperigee)(lua_State* L);

/* The FFI reaches all memory and every C function, so a state gets it only through this. */
LUALIB_API int(luaopen_perigee_ffi)(lua_State* L);

#endif
