// The auxiliary library's checks of arguments. Unlike a builtin's, they take any index.
#include <cstring>

#include "vm/capi/slots.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/metatables.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

[[gnu::noinline]] lua_Integer convert_integer_argument(lua_State* L, int index) {
  if (const std::optional<std::int64_t> integer = to_integer(thread_of(L).state.dialect, at(L, index))) return *integer;
  if (lua_isnumber(L, index) != 0) return luaL_argerror(L, index, "number has no integer representation");
  return luaL_typeerror(L, index, "number");
}

[[gnu::noinline]] lua_Number convert_number_argument(lua_State* L, int index) {
  const Value number = to_number(thread_of(L).state.dialect, at(L, index));
  return number.is_number() ? number.as_number() : luaL_typeerror(L, index, "number");
}

}  // namespace

int luaL_argerror(lua_State* L, int index, const char* problem) {
  Thread& thread = thread_of(L);
  const auto describe = [&] {
    return Call(thread).describe_bad_argument(index, {problem != nullptr ? problem : "(null)"});
  };
  thread.state.error = {guarded(thread, describe), Status::runtime_error};
  pass_error_on(thread);
}

int luaL_typeerror(lua_State* L, int index, const char* expected) {
  const char* actual = luaL_typename(L, index);
  if (rule::names_userdata_types(thread_of(L).state.dialect)) {
    if (lua_islightuserdata(L, index)) actual = "light userdata";
    if (luaL_getmetafield(L, index, "__name") == LUA_TSTRING) actual = lua_tostring(L, -1);
  }
  return luaL_argerror(L, index, lua_pushfstring(L, "%s expected, got %s", expected, actual));
}

int luaL_typerror(lua_State* L, int index, const char* expected) { return luaL_typeerror(L, index, expected); }

void luaL_checkany(lua_State* L, int index) {
  if (!exists(at(L, index))) luaL_argerror(L, index, "value expected");
}

void luaL_checktype(lua_State* L, int index, int type) {
  if (type_code_at(thread_of(L), index) != type) luaL_typeerror(L, index, lua_typename(L, type));
}

lua_Integer luaL_checkinteger(lua_State* L, int index) {
  const Value& value = at(L, index);
  return value.is_integer() ? value.as_integer() : convert_integer_argument(L, index);
}

lua_Number luaL_checknumber(lua_State* L, int index) {
  const Value& value = at(L, index);
  return value.is_number() ? value.as_number() : convert_number_argument(L, index);
}

unsigned luaL_checkunsigned(lua_State* L, int index) {
  int is_number = 0;
  const unsigned value = lua_tounsignedx(L, index, &is_number);
  if (is_number == 0) luaL_typeerror(L, index, "number");
  return value;
}

const char* luaL_checklstring(lua_State* L, int index, std::size_t* length) {
  const char* text = text_at(thread_of(L), index, length);
  if (text == nullptr) luaL_typeerror(L, index, "string");
  return text;
}

lua_Integer luaL_optinteger(lua_State* L, int index, lua_Integer fallback) {
  return at(L, index).is_nil() ? fallback : luaL_checkinteger(L, index);
}

lua_Number luaL_optnumber(lua_State* L, int index, lua_Number fallback) {
  return at(L, index).is_nil() ? fallback : luaL_checknumber(L, index);
}

unsigned luaL_optunsigned(lua_State* L, int index, unsigned fallback) {
  return at(L, index).is_nil() ? fallback : luaL_checkunsigned(L, index);
}

const char* luaL_optlstring(lua_State* L, int index, const char* fallback, std::size_t* length) {
  if (!at(L, index).is_nil()) return luaL_checklstring(L, index, length);
  if (length != nullptr) *length = fallback != nullptr ? std::strlen(fallback) : 0;
  return fallback;
}

int luaL_checkoption(lua_State* L, int index, const char* fallback, const char* const options[]) {
  const bool is_omitted = fallback != nullptr && at(L, index).is_nil();
  const char* chosen = is_omitted ? fallback : luaL_checkstring(L, index);
  const char* const* option = options;
  while (*option != nullptr && std::strcmp(*option, chosen) != 0) ++option;
  if (*option == nullptr) luaL_argerror(L, index, lua_pushfstring(L, "invalid option '%s'", chosen));
  return static_cast<int>(option - options);
}

void* luaL_testudata(lua_State* L, int index, const char* type_name) {
  Thread& thread = thread_of(L);
  const Value value = at(thread, index);
  if (!counts_as_userdata(thread, value) && !value.is_light_userdata()) return nullptr;
  Table* metatable = metatable_of(thread.state, value);
  if (metatable == nullptr) return nullptr;
  if (!thread.state.registry->get(make_string(thread, type_name)).is_identical(metatable)) return nullptr;
  return value.is_userdata() ? value.as_userdata()->data() : value.as_pointer();
}

void* luaL_checkudata(lua_State* L, int index, const char* type_name) {
  void* data = luaL_testudata(L, index, type_name);
  if (data == nullptr) luaL_typeerror(L, index, type_name);
  return data;
}
