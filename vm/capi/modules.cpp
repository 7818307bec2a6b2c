// Building modules.
#include <algorithm>

#include "vm/capi/functions.h"
#include "vm/capi/slots.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/io/file_handle.h"
#include "vm/stdlib/legacy/module_tables.h"

using namespace perigee;
using namespace perigee::capi;

static_assert(sizeof(luaL_Stream) == sizeof(FileHandle) &&
              offsetof(luaL_Stream, closef) == offsetof(FileHandle, close));

void luaL_checkversion_(lua_State* L, lua_Number version, std::size_t number_sizes) {
  const Dialect& dialect = thread_of(L).state.dialect;
  const lua_Number own = rule::version_number(dialect);
  if (rule::checks_number_sizes(dialect) && number_sizes != LUAL_NUMSIZES)
    luaL_error(L, "core and library have incompatible numeric types");
  if (version != own) luaL_error(L, "version mismatch: app. needs %f, Lua core provides %f", version, own);
}

void luaL_setfuncs(lua_State* L, const luaL_Reg* functions, int upvalue_count) {
  const bool has_placeholders = rule::has_placeholder_functions(thread_of(L).state.dialect);
  const int table = lua_absindex(L, -1 - upvalue_count);
  const int first_upvalue = lua_gettop(L) - upvalue_count + 1;
  for (const luaL_Reg* entry = functions; entry->name != nullptr; ++entry) {
    if (entry->func == nullptr && has_placeholders) {
      lua_pushboolean(L, 0);
    } else {
      for (int offset = 0; offset < upvalue_count; ++offset) lua_pushvalue(L, first_upvalue + offset);
      lua_pushcclosure(L, entry->func, upvalue_count);
    }
    lua_setfield(L, table, entry->name);
  }
  lua_settop(L, table);
}

int luaL_getsubtable(lua_State* L, int index, const char* name) {
  const int owner = lua_absindex(L, index);
  if (lua_getfield(L, owner, name) == LUA_TTABLE) return 1;
  lua_newtable(L);
  lua_copy(L, -1, -2);
  lua_setfield(L, owner, name);
  return 0;
}

void luaL_requiref(lua_State* L, const char* name, lua_CFunction open, int is_global) {
  Thread& thread = thread_of(L);
  guarded_run(thread, [&] { require_module(thread, name, plain_function(thread.state, open), is_global != 0); });
}

const char* luaL_findtable(lua_State* L, int index, const char* path, int fields) {
  Thread& thread = thread_of(L);
  const std::optional<std::size_t> obstacle = guarded_run(
      thread, [&] { return legacy::push_table_at_path(thread, at(thread, index), path, std::max(fields, 0)); });
  return obstacle ? path + *obstacle : nullptr;
}

void luaL_pushmodule(lua_State* L, const char* name, int fields) {
  Thread& thread = thread_of(L);
  guarded_run(thread, [&] { legacy::push_module_table(thread, name, std::max(fields, 0)); });
}

void luaL_openlib(lua_State* L, const char* name, const luaL_Reg* functions, int upvalue_count) {
  if (name != nullptr) {
    int count = 0;
    while (functions != nullptr && functions[count].name != nullptr) ++count;
    luaL_pushmodule(L, name, count);
    lua_insert(L, -1 - upvalue_count);
  }
  if (functions == nullptr) return lua_pop(L, upvalue_count);
  luaL_setfuncs(L, functions, upvalue_count);
}

void luaL_register(lua_State* L, const char* name, const luaL_Reg* functions) { luaL_openlib(L, name, functions, 0); }
