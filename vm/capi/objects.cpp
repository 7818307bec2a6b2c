// The auxiliary library's conventions for objects: named metatables, metafields, lengths and texts.
#include "compiler/dialect/numbers.h"
#include "vm/capi/slots.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/operators.h"
#include "vm/stdlib/library.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

Value metafield(Thread& thread, Value object, const char* name) {
  const Table* metatable = metatable_of(thread.state, object);
  return metatable != nullptr ? metatable->get(make_string(thread, name)) : Value();
}

}  // namespace

int luaL_newmetatable(lua_State* L, const char* type_name) {
  if (luaL_getmetatable(L, type_name) != LUA_TNIL) return 0;
  Thread& thread = thread_of(L);
  guarded(thread, [&] {
    State& state = thread.state;
    Table* metatable = new_table(state, 0, 2);
    thread.top[-1] = metatable;
    if (rule::names_userdata_types(state.dialect)) set_named(state, metatable, "__name", new_string(state, type_name));
    set_named(state, state.registry, type_name, metatable);
  });
  collect_if_due(thread);
  return 1;
}

void luaL_setmetatable(lua_State* L, const char* type_name) {
  luaL_getmetatable(L, type_name);
  lua_setmetatable(L, -2);
}

int luaL_getmetafield(lua_State* L, int index, const char* name) {
  Thread& thread = thread_of(L);
  const Value field = metafield(thread, at(thread, index), name);
  if (field.is_nil()) return LUA_TNIL;
  const int type = push_typed(thread, field);
  return rule::metafield_gives_type(thread.state.dialect) ? type : 1;
}

int luaL_callmeta(lua_State* L, int index, const char* name) {
  Thread& thread = thread_of(L);
  const Value object = at(thread, index);
  const Value field = metafield(thread, object, name);
  if (field.is_nil()) return 0;
  push(thread, guarded_run(thread, [&] { return call_function(thread, field, {object}); }));
  return 1;
}

lua_Integer luaL_len(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const auto size =
      guarded_run(thread, [&] { return to_integer(thread.state.dialect, length(thread, at(thread, index))); });
  if (size) return *size;
  return luaL_error(L, "object length is not %s",
                    rule::numbers_are_doubles(thread.state.dialect) ? "a number" : "an integer");
}

const char* luaL_tolstring(lua_State* L, int index, std::size_t* length) {
  Thread& thread = thread_of(L);
  push_new(thread, guarded_run(thread, [&] { return to_display_string(thread, at(thread, index)); }));
  return text_at(thread, -1, length);
}
