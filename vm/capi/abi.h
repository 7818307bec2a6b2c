// The C API as its implementation sees it.
//
// The dialects use the same symbols, and modules do not say which version they mean, so one function serves all: it
// has the 5.4 signature, and asks the state where they differ. rules.h names every such difference.
#pragma once

#include <cstddef>

#include "vm/capi/rules.h"
#include "vm/runtime/state.h"
#include "vm/stdlib/c_functions.h"

// These have another type of result in some dialects. For lua_version, see flavor.h.
#define lua_version lua_version_of_5_4  // NOLINT(readability-identifier-naming)
#define lua_sethook lua_sethook_of_5_4  // NOLINT(readability-identifier-naming)
#pragma GCC visibility push(default)
#include <lua.hpp>

#include <luajit/luajit.h>
#undef lua_version
#undef lua_sethook

// Functions of earlier dialects, of which 5.4 makes macros or has nothing.
#undef lua_newuserdata
#undef lua_getuservalue
#undef lua_setuservalue
#undef lua_insert
#undef lua_remove
#undef lua_replace
#undef lua_tointeger
#undef lua_tonumber
#undef lua_call
#undef lua_pcall
#undef lua_yield
#undef luaL_loadfile
#undef luaL_loadbuffer
#undef luaL_prepbuffer
extern "C" {
int lua_sethook(lua_State* L, lua_Hook hook, int mask, int count);

// Up to 5.3.
void* lua_newuserdata(lua_State* L, std::size_t size);
int lua_getuservalue(lua_State* L, int index);
void lua_setuservalue(lua_State* L, int index);
int luaopen_bit32(lua_State* L);

// Up to 5.2.
void lua_insert(lua_State* L, int index);
void lua_remove(lua_State* L, int index);
void lua_replace(lua_State* L, int index);
int lua_getctx(lua_State* L, int* context);
void lua_pushunsigned(lua_State* L, unsigned value);
unsigned lua_tounsignedx(lua_State* L, int index, int* is_number);
unsigned luaL_checkunsigned(lua_State* L, int index);
unsigned luaL_optunsigned(lua_State* L, int index, unsigned fallback);
void luaL_pushmodule(lua_State* L, const char* name, int fields);
void luaL_openlib(lua_State* L, const char* name, const luaL_Reg* functions, int upvalue_count);

// In 5.1 and LuaJIT.
lua_Integer lua_tointeger(lua_State* L, int index);
lua_Number lua_tonumber(lua_State* L, int index);
std::size_t lua_objlen(lua_State* L, int index);
int lua_equal(lua_State* L, int left, int right);
int lua_lessthan(lua_State* L, int left, int right);
void lua_getfenv(lua_State* L, int index);
int lua_setfenv(lua_State* L, int index);
void lua_call(lua_State* L, int arguments, int results);
int lua_pcall(lua_State* L, int arguments, int results, int handler);
int lua_cpcall(lua_State* L, lua_CFunction function, void* argument);
int lua_yield(lua_State* L, int results);
void lua_setlevel(lua_State* from, lua_State* to);
int luaL_loadfile(lua_State* L, const char* path);
int luaL_loadbuffer(lua_State* L, const char* bytes, std::size_t size, const char* name);
int luaL_typerror(lua_State* L, int index, const char* expected);
char* luaL_prepbuffer(luaL_Buffer* buffer);
void luaL_register(lua_State* L, const char* name, const luaL_Reg* functions);
const char* luaL_findtable(lua_State* L, int index, const char* path, int fields);

// In LuaJIT alone.
int lua_loadx(lua_State* L, lua_Reader read, void* context, const char* chunk_name, const char* mode);
int luaopen_bit(lua_State* L);
int luaopen_ffi(lua_State* L);
int luaopen_jit(lua_State* L);
int luaopen_string_buffer(lua_State* L);

// In 5.5 alone. Its lua_newstate has a seed as well, which is ignored: see hash_seed.h.
const char* lua_pushexternalstring(lua_State* L, const char* text, std::size_t length, lua_Alloc release,
                                   void* context);
unsigned lua_numbertocstring(lua_State* L, int index, char* buffer);
void* luaL_alloc(void* context, void* block, std::size_t old_size, std::size_t new_size);
unsigned luaL_makeseed(lua_State* L);
void luaL_openselectedlibs(lua_State* L, int loaded, int preloaded);
}
#pragma GCC visibility pop

namespace perigee::capi {

// The pseudo-indexes of 5.1 start here. In the other dialects they are positions on a large stack.
inline constexpr int first_lua51_pseudo_index = -10'000;

// From 5.2 on: 0 for the registry, and n for upvalue n. The registry of 5.5 has an index far below the others'
// upvalues.
constexpr int pseudo_position(int index) {
  constexpr int registry_of_55 = -(INT_MAX / 2 + 1000);
  return (index <= registry_of_55 ? registry_of_55 : LUA_REGISTRYINDEX) - index;
}

inline int status_code(const State& state, Status status) {
  constexpr int finalizer_error_code = 5;  // LUA_ERRGCMM
  if (status == Status::handler_error) return rule::handler_error_code(state.dialect);
  return status == Status::finalizer_error ? finalizer_error_code : static_cast<int>(status);
}

static_assert(static_cast<int>(Status::memory_error) == LUA_ERRMEM && static_cast<int>(Type::thread) == LUA_TTHREAD);
static_assert(Thread::largest_stack_size == LUAI_MAXSTACK && State::globals_key == LUA_RIDX_GLOBALS);
static_assert(sizeof(void*) == 8, "the sizes of buffers and the names of frames are those of 64-bit systems");

}  // namespace perigee::capi
