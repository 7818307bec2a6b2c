// Making userdata, the blocks of memory that belong to C code, and the Lua values that each one carries.
#include "vm/object/userdata.h"

#include "vm/capi/slots.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

Value* user_value(Value owner, int number) {
  const std::span<Value> values = owner.as_userdata()->user_values();
  return number >= 1 && static_cast<std::size_t>(number) <= values.size() ? &values[number - 1] : nullptr;
}

}  // namespace

void* lua_newuserdatauv(lua_State* L, std::size_t size, int user_value_count) {
  Thread& thread = thread_of(L);
  Userdata* userdata = guarded(thread, [&] { return new_userdata(thread.state, size, user_value_count); });
  push_new(thread, userdata);
  return userdata->data();
}

int lua_getiuservalue(lua_State* L, int index, int number) {
  const Value* place = user_value(at(L, index), number);
  const int type = push_typed(thread_of(L), place != nullptr ? *place : Value());
  return place != nullptr ? type : LUA_TNONE;
}

int lua_setiuservalue(lua_State* L, int index, int number) {
  Thread& thread = thread_of(L);
  const Value owner = at(thread, index);
  const Value value = thread.pop();
  Value* place = user_value(owner, number);
  if (place == nullptr) return 0;
  *place = value;
  thread.state.write_barrier(*owner.as_userdata(), value);
  return 1;
}

// Up to 5.3, each userdata has exactly one value. In 5.1 that is its environment.
void* lua_newuserdata(lua_State* L, std::size_t size) {
  Thread& thread = thread_of(L);
  void* data = lua_newuserdatauv(L, size, 1);
  if (rule::has_function_environments(thread.state.dialect)) pass_on_environment(thread, thread.top[-1]);
  return data;
}

int lua_getuservalue(lua_State* L, int index) { return lua_getiuservalue(L, index, 1); }
void lua_setuservalue(lua_State* L, int index) { lua_setiuservalue(L, index, 1); }
