// Reading single values from the stack, and pushing them.

#include "vm/capi/slots.h"
#include "vm/ffi/data/cdata.h"
#include "vm/object/userdata.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/stack.h"
#include "vm/stdlib/auxiliary.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

template <typename Number>
Number report(std::optional<Number> number, int* succeeded) {
  if (succeeded != nullptr) *succeeded = number.has_value();
  return number.value_or(0);
}

[[gnu::noinline]] lua_Integer convert_to_integer(lua_State* L, Value value, int* is_integer) {
  return report(to_integer(thread_of(L).state.dialect, value), is_integer);
}

[[gnu::noinline]] lua_Number convert_to_float(lua_State* L, Value value, int* is_number) {
  const Value number = to_number(thread_of(L).state.dialect, value);
  return report(number.is_nil() ? std::nullopt : std::optional(number.as_number()), is_number);
}

}  // namespace

int lua_type(lua_State* L, int index) { return type_code_at(thread_of(L), index); }

const char* lua_typename(lua_State* /*L*/, int type) {
  if (type == cdata_type_code) return "cdata";
  return type >= LUA_TNIL && type < LUA_NUMTYPES ? type_name(static_cast<Type>(type)).data() : "no value";
}

int lua_isinteger(lua_State* L, int index) { return at(L, index).is_integer(); }
int lua_iscfunction(lua_State* L, int index) { return at(L, index).is_native_function(); }

int lua_isnumber(lua_State* L, int index) {
  const Value& value = at(L, index);
  return value.is_number() || (value.is_string() && to_number(thread_of(L).state.dialect, value).is_number());
}

int lua_isstring(lua_State* L, int index) {
  const Value& value = at(L, index);
  return value.is_string() || value.is_number();
}

int lua_isuserdata(lua_State* L, int index) {
  const Value& value = at(L, index);
  return counts_as_userdata(thread_of(L), value) || value.is_light_userdata();
}

int lua_toboolean(lua_State* L, int index) { return at(L, index).is_truthy(); }

lua_Integer lua_tointegerx(lua_State* L, int index, int* is_integer) {
  const Value& value = at(L, index);
  if (!value.is_integer()) return convert_to_integer(L, value, is_integer);
  return report(std::optional(value.as_integer()), is_integer);
}

lua_Number lua_tonumberx(lua_State* L, int index, int* is_number) {
  const Value& value = at(L, index);
  if (!value.is_number()) return convert_to_float(L, value, is_number);
  return report(std::optional(value.as_number()), is_number);
}

lua_Integer lua_tointeger(lua_State* L, int index) { return lua_tointegerx(L, index, nullptr); }
lua_Number lua_tonumber(lua_State* L, int index) { return lua_tonumberx(L, index, nullptr); }

unsigned lua_tounsignedx(lua_State* L, int index, int* is_number) {
  return rounded_unsigned(lua_tonumberx(L, index, is_number));
}

const char* lua_tolstring(lua_State* L, int index, std::size_t* length) { return text_at(thread_of(L), index, length); }

void* lua_touserdata(lua_State* L, int index) {
  const Value& value = at(L, index);
  if (counts_as_userdata(thread_of(L), value)) return value.as_userdata()->data();
  return value.is_light_userdata() ? value.as_pointer() : nullptr;
}

lua_State* lua_tothread(lua_State* L, int index) {
  const Value& value = at(L, index);
  if (!value.is_thread()) return nullptr;
  Thread& thread = *value.as_thread();
  make_room_for_c(thread);
  return share(thread);
}

const void* lua_topointer(lua_State* L, int index) {
  const Value& value = at(L, index);
  if (value.is_string() && !rule::strings_have_addresses(thread_of(L).state.dialect)) return nullptr;
  if (is_cdata(value)) return ffi::payload_of(ffi::Context::of(thread_of(L).state), *value.as_userdata()).address;
  return address_of(value);
}

lua_Unsigned lua_rawlen(lua_State* L, int index) {
  const Value& value = at(L, index);
  if (value.is_table()) return value.as_table()->length(thread_of(L).state);
  if (value.is_string()) return value.as_string()->length;
  return counts_as_userdata(thread_of(L), value) ? value.as_userdata()->size : 0;
}

// A number becomes its string.
std::size_t lua_objlen(lua_State* L, int index) {
  if (at(L, index).is_number()) lua_tolstring(L, index, nullptr);
  return lua_rawlen(L, index);
}

void lua_pushnil(lua_State* L) { push(thread_of(L), {}); }
void lua_pushboolean(lua_State* L, int value) { push(thread_of(L), Value::boolean(value != 0)); }
void lua_pushunsigned(lua_State* L, unsigned value) { push(thread_of(L), Value::integer(value)); }
void lua_pushlightuserdata(lua_State* L, void* pointer) { push(thread_of(L), Value::light_userdata(pointer)); }

void lua_pushinteger(lua_State* L, lua_Integer value) {
  Thread& thread = thread_of(L);
  push(thread, number_from(thread.state.dialect, std::int64_t{value}));
}

void lua_pushnumber(lua_State* L, lua_Number value) {
  Thread& thread = thread_of(L);
  push(thread, number_from(thread.state.dialect, value));
}

int lua_pushthread(lua_State* L) {
  Thread& thread = thread_of(L);
  push(thread, &thread);
  return &thread == thread.state.main_thread;
}

const char* lua_pushlstring(lua_State* L, const char* text, std::size_t length) {
  return push_text(thread_of(L), {length != 0 ? text : "", length});
}

const char* lua_pushstring(lua_State* L, const char* text) {
  if (text != nullptr) return push_text(thread_of(L), text);
  lua_pushnil(L);
  return nullptr;
}

const char* lua_pushexternalstring(lua_State* L, const char* text, std::size_t length, lua_Alloc release,
                                   void* context) {
  Thread& thread = thread_of(L);
  State& state = thread.state;
  const ExternalString source({text, length}, release, context);
  String* string = guarded(thread, [&]() -> String* {
    try {
      if (length < ExternalString::shortest) return new_string(state, source.view());
      auto* made = state.make<ExternalString>(sizeof(ExternalString), source.view(), release, context);
      state.external_strings.items.push_back(made);
      return made;
    } catch (const std::bad_alloc&) {
      source.release();
      throw;
    }
  });
  if (string->origin != String::Origin::external) {
    source.release();
  } else if (release != nullptr) {
    state.collect_sooner(length);
  }
  push_new(thread, string);
  return string->data;
}

unsigned lua_numbertocstring(lua_State* L, int index, char* buffer) {
  if (!at(L, index).is_number()) return 0;
  NumeralBuffer digits;
  const std::size_t length = text_of(at(L, index), digits, thread_of(L).state.dialect).copy(buffer, digits.size());
  buffer[length] = '\0';
  return static_cast<unsigned>(length + 1);
}

std::size_t lua_stringtonumber(lua_State* L, const char* text) {
  const std::string_view view = text;
  const Numeral numeral = guarded(thread_of(L), [&] { return parse_numeral(view); });
  if (const auto* integer = std::get_if<std::int64_t>(&numeral)) {
    lua_pushinteger(L, *integer);
  } else if (const auto* floating = std::get_if<double>(&numeral)) {
    lua_pushnumber(L, *floating);
  } else {
    return 0;
  }
  return view.size() + 1;
}
