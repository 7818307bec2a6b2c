// The auxiliary library's conventions for objects: named metatables, metafields and references.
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

// The free references of a table form a list through their own entries, which ends with 0. So no entry is ever nil,
// and the table's length gives the next new one.
class References {
 public:
  References(State& state, Table& table)
      : state_(state), table_(table), head_key_(api_dialect(state.dialect).free_reference_key) {}

  std::int64_t add(Value value) {
    const Value head = table_.get_integer(head_key_);
    if (head.is_nil() && head_key_ > 0) table_.set_integer(state_, head_key_, Value::integer(0));
    const bool reuses = head.is_integer() && head.as_integer() != 0;
    const std::int64_t reference = reuses ? head.as_integer() : next_new();
    if (reuses) table_.set_integer(state_, head_key_, table_.get_integer(reference));
    table_.set_integer(state_, reference, value);
    return reference;
  }

  void remove(std::int64_t reference) {
    const Value head = table_.get_integer(head_key_);
    table_.set_integer(state_, reference, head.is_nil() ? Value::integer(0) : head);
    table_.set_integer(state_, head_key_, Value::integer(reference));
  }

 private:
  [[nodiscard]] std::int64_t next_new() const { return table_.length() + 1; }

  State& state_;
  Table& table_;
  int head_key_;
};

}  // namespace

int luaL_newmetatable(lua_State* L, const char* type_name) {
  if (luaL_getmetatable(L, type_name) != LUA_TNIL) return 0;
  Thread& thread = thread_of(L);
  guarded(thread, [&] {
    State& state = thread.state;
    Table* metatable = new_table(state, 0, 2);
    thread.top[-1] = metatable;
    set_named(state, metatable, "__name", new_string(state, type_name));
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
  return field.is_nil() ? LUA_TNIL : push_typed(thread, field);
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
  const auto size = guarded_run(thread, [&] { return to_integer(length(thread, at(thread, index))); });
  return size ? *size : luaL_error(L, "object length is not an integer");
}

const char* luaL_tolstring(lua_State* L, int index, std::size_t* length) {
  Thread& thread = thread_of(L);
  push_new(thread, guarded_run(thread, [&] { return to_display_string(thread, at(thread, index)); }));
  return text_at(thread, -1, length);
}

int luaL_ref(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const Value value = thread.top[-1];
  References references(thread.state, *at(thread, index).as_table());
  const std::int64_t reference = value.is_nil() ? LUA_REFNIL : guarded(thread, [&] { return references.add(value); });
  --thread.top;
  return static_cast<int>(reference);
}

void luaL_unref(lua_State* L, int index, int reference) {
  if (reference < 0) return;
  Thread& thread = thread_of(L);
  guarded(thread, [&] { References(thread.state, *at(thread, index).as_table()).remove(reference); });
}
