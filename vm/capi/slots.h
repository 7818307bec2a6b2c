// The stack as C code sees it: indexes, and pushes that cannot throw.
#pragma once

#include <string_view>

#include "compiler/dialect/execution.h"
#include "vm/capi/border.h"
#include "vm/object/userdata.h"

namespace perigee::capi {

// The function of the thread's newest frame, if there is one and it is native.
inline NativeFunction* running_function(const Thread& thread) {
  const bool is_native = thread.has_frames() && thread.base[-1].as_object()->kind == ObjectKind::native_function;
  return is_native ? thread.base[-1].as_native_function() : nullptr;
}

// Stands for an index that has no value. Its address tells it from a nil.
inline constexpr Value no_value;

// These are in environments.cpp.

bool is_lua51_pseudo_index(const Thread& thread, int index);
// The slow path of `at`, for an index that may be one of those.
[[gnu::noinline]] const Value& at_far_index(Thread& thread, int index);
// A store at LUA_ENVIRONINDEX or LUA_GLOBALSINDEX.
void replace_environment(Thread& thread, int index, Value table);
// Gives a new C function or userdata of 5.1 the environment of the thread's running function. It cannot fail.
void pass_on_environment(Thread& thread, Value made);
// In 5.1, gives a new thread or chunk the globals of this thread, which need not be the running one.
void pass_on_globals(Thread& thread, Value made);

// Good until the stack moves.
[[gnu::always_inline]] inline const Value& at(Thread& thread, int index) {
  if (index > 0) return index <= thread.top - thread.base ? thread.base[index - 1] : no_value;
  if (index > first_lua51_pseudo_index) [[likely]]
    return thread.top[index];
  if (index > LUA_REGISTRYINDEX) return at_far_index(thread, index);
  const int position = pseudo_position(index) - 1;
  if (position < 0) return thread.state.c_api->registry;
  NativeFunction* function = running_function(thread);
  return function != nullptr && position < function->upvalue_count ? function->upvalues()[position] : no_value;
}

[[gnu::always_inline]] inline const Value& at(lua_State* L, int index) { return at(thread_of(L), index); }

inline bool exists(const Value& slot) { return &slot != &no_value; }
inline int type_code(Value value) { return static_cast<int>(value.type()); }

// In LuaJIT, cdata is a type of its own. Elsewhere it is userdata.
inline constexpr int cdata_type_code = 10;
inline bool counts_as_cdata(const Thread& thread, Value value) {
  return is_cdata(value) && rule::has_cdata(thread.state.dialect);
}
inline bool counts_as_userdata(const Thread& thread, Value value) {
  return value.is_userdata() && !counts_as_cdata(thread, value);
}

inline int type_code_at(Thread& thread, int index) {
  const Value& slot = at(thread, index);
  if (counts_as_cdata(thread, slot)) [[unlikely]]
    return cdata_type_code;
  return exists(slot) ? type_code(slot) : LUA_TNONE;
}

inline bool is_pseudo_index(const Thread& thread, int index) {
  return index <= first_lua51_pseudo_index && (index <= LUA_REGISTRYINDEX || is_lua51_pseudo_index(thread, index));
}

// Replaces the value at any index but the registry's.
inline void store(Thread& thread, int index, Value value) {
  const Value& slot = at(thread, index);
  if (!exists(slot)) return;
  if (is_pseudo_index(thread, index)) [[unlikely]] {
    const ApiState& api = *thread.state.c_api;
    if (&slot == &api.registry) return;
    if (&slot == &api.environment || &slot == &api.globals) return replace_environment(thread, index, value);
    thread.state.write_barrier(*running_function(thread), value);
  }
  const_cast<Value&>(slot) = value;
}

// The slow path of `push`.
void grow_and_push(Thread& thread, Value value);

// Every push checks for room, as C code often pushes more than it has asked room for.
[[gnu::always_inline]] inline void push(Thread& thread, Value value) {
  if (thread.top == thread.stack_end) [[unlikely]]
    return grow_and_push(thread, value);
  *thread.top++ = value;
}

// Returns the value's type.
[[gnu::always_inline]] inline int push_typed(Thread& thread, Value value) {
  push(thread, value);
  return type_code(value);
}

// Pushes a new object, and lets the collector run.
[[gnu::always_inline]] inline void push_new(Thread& thread, Value object) {
  push(thread, object);
  collect_if_due(thread);
}

[[gnu::always_inline]] inline String* make_string(Thread& thread, std::string_view text) {
  return guarded(thread, [&] { return new_string(thread.state, text); });
}

// Returns the text of the new string.
[[gnu::always_inline]] inline const char* push_text(Thread& thread, std::string_view text) {
  String* string = make_string(thread, text);
  push_new(thread, string);
  return string->data;
}

// The slow path of `text_at`: for a number, a string that may lack its final zero, or a value that is neither.
const char* convert_to_text(Thread& thread, int index, std::size_t* length);

// What lua_tolstring does.
[[gnu::always_inline]] inline const char* text_at(Thread& thread, int index, std::size_t* length) {
  const Value& value = at(thread, index);
  if (!value.is_string() || value.as_string()->origin == String::Origin::buffer) [[unlikely]]
    return convert_to_text(thread, index, length);
  if (length != nullptr) *length = value.as_string()->length;
  return value.as_string()->data;
}

}  // namespace perigee::capi
