// Tables and metatables. Keys and values stay on the stack until a store is done, as it may collect.
#include <algorithm>

#include "compiler/dialect/tables.h"
#include "vm/capi/slots.h"
#include "vm/runtime/indexing.h"
#include "vm/runtime/metatables.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

[[gnu::noinline]] Value get_generally(Thread& thread, Value object, Value key) {
  return guarded_run(thread, [&] {
    const Rooted kept(thread.state, key);
    return perigee::index(thread, object, key);
  });
}

[[gnu::always_inline]] inline Value get(Thread& thread, Value object, Value key) {
  if (object.is_table()) [[likely]] {
    const Value value = object.as_table()->get(key);
    if (!value.is_nil() || object.as_table()->metatable == nullptr) return value;
  }
  return get_generally(thread, object, key);
}

bool stores_directly(const State& state, Value object) {
  return object.is_table() && metamethod_of(state, object, Metamethod::new_index).is_nil();
}

// These store the top value, and pop it.

[[gnu::noinline]] void set_generally(Thread& thread, Value object, Value key) {
  guarded_run(thread, [&] {
    const Rooted kept(thread.state, key);
    set_index(thread, object, key, thread.top[-1]);
  });
  --thread.top;
}

void set_by_name(Thread& thread, Value object, const char* name) {
  String* key = make_string(thread, name);
  if (!key->is_short() || !stores_directly(thread.state, object)) return set_generally(thread, object, key);
  guarded(thread, [&] { object.as_table()->set_field(thread.state, key, thread.top[-1]); });
  --thread.top;
}

[[gnu::always_inline]] inline void set_item(Thread& thread, Table& table, lua_Integer key) {
  guarded(thread, [&] { table.set_integer(thread.state, key, thread.top[-1]); });
  --thread.top;
}

[[gnu::always_inline]] inline void set_raw(Thread& thread, Table& table, Value key) {
  guarded(thread, [&] { raw_set(thread, table, key, thread.top[-1]); });
  --thread.top;
}

// A key that fits an `int` and is not negative means the same in every dialect.
[[gnu::always_inline]] inline lua_Integer intended_key(lua_State* L, lua_Integer key) {
  if (static_cast<lua_Unsigned>(key) <= INT_MAX) [[likely]]
    return key;
  return rule::has_narrow_keys(thread_of(L).state.dialect) ? static_cast<int>(key) : key;
}

}  // namespace

void lua_createtable(lua_State* L, int items, int fields) {
  Thread& thread = thread_of(L);
  State& state = thread.state;
  Table* table = guarded(thread, [&] { return new_table(state, std::max(items, 0), std::max(fields, 0)); });
  if (rule::length_starts_in_middle(state.dialect) && items > 0) table->note_constructed(items, state.dialect);
  push_new(thread, table);
}

int lua_gettable(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const Value value = get(thread, at(thread, index), thread.top[-1]);
  thread.top[-1] = value;
  return type_code(value);
}

int lua_getfield(lua_State* L, int index, const char* name) {
  Thread& thread = thread_of(L);
  String* key = make_string(thread, name);
  return push_typed(thread, get(thread, at(thread, index), key));
}

int lua_geti(lua_State* L, int index, lua_Integer key) {
  Thread& thread = thread_of(L);
  return push_typed(thread, get(thread, at(thread, index), Value::integer(key)));
}

int lua_getglobal(lua_State* L, const char* name) {
  Thread& thread = thread_of(L);
  String* key = make_string(thread, name);
  return push_typed(thread, get(thread, thread.state.globals(), key));
}

void lua_settable(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const Value object = at(thread, index);
  if (stores_directly(thread.state, object)) {
    set_raw(thread, *object.as_table(), thread.top[-2]);
  } else {
    set_generally(thread, object, thread.top[-2]);
  }
  --thread.top;
}

void lua_setfield(lua_State* L, int index, const char* name) { set_by_name(thread_of(L), at(L, index), name); }
void lua_setglobal(lua_State* L, const char* name) { set_by_name(thread_of(L), thread_of(L).state.globals(), name); }

void lua_seti(lua_State* L, int index, lua_Integer key) {
  Thread& thread = thread_of(L);
  const Value object = at(thread, index);
  if (stores_directly(thread.state, object)) return set_item(thread, *object.as_table(), key);
  set_generally(thread, object, Value::integer(key));
}

int lua_rawget(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const Value value = at(thread, index).as_table()->get(thread.top[-1]);
  thread.top[-1] = value;
  return type_code(value);
}

int lua_rawgeti(lua_State* L, int index, lua_Integer key) {
  return push_typed(thread_of(L), at(L, index).as_table()->get_integer(intended_key(L, key)));
}

int lua_rawgetp(lua_State* L, int index, const void* key) {
  return push_typed(thread_of(L), at(L, index).as_table()->get(Value::light_userdata(key)));
}

void lua_rawset(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  set_raw(thread, *at(thread, index).as_table(), thread.top[-2]);
  --thread.top;
}

void lua_rawseti(lua_State* L, int index, lua_Integer key) {
  set_item(thread_of(L), *at(L, index).as_table(), intended_key(L, key));
}

void lua_rawsetp(lua_State* L, int index, const void* key) {
  set_raw(thread_of(L), *at(L, index).as_table(), Value::light_userdata(key));
}

int lua_next(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const Table& table = *at(thread, index).as_table();
  KeyValue entry;
  if (!table.next_after(thread.top[-1], thread.state.c_api->last_position, entry)) {
    guarded(thread, [&] { raise_runtime_error(thread, {"invalid key to 'next'"}); });
  }
  if (entry.key.is_nil()) {
    --thread.top;
    return 0;
  }
  thread.top[-1] = entry.key;
  push(thread, entry.value);
  return 1;
}

int lua_getmetatable(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  Table* metatable = metatable_of(thread.state, at(thread, index));
  if (metatable == nullptr) return 0;
  if (metatable->shape->is_of_shared_metatable) metatable = expose_without_raising(thread.state, at(thread, index));
  push(thread, metatable);
  return 1;
}

int lua_setmetatable(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  Table* metatable = thread.top[-1].is_table() ? thread.top[-1].as_table() : nullptr;
  guarded(thread, [&] { set_metatable(thread.state, at(thread, index), metatable); });
  --thread.top;
  return 1;
}
