// Small conventions that the libraries share with each other and with the C API's auxiliary library.
#pragma once

#include <cerrno>
#include <string>
#include <string_view>

#include <bit>
#include <utility>
#include "compiler/support/zero_bytes.h"
#include "vm/runtime/call.h"

namespace perigee {

// Keys of the registry that C modules know.
inline constexpr std::string_view loaded_key = "_LOADED";
inline constexpr std::string_view preload_key = "_PRELOAD";
inline constexpr std::string_view ignore_environment_key = "LUA_NOENV";

inline const char* c_text(Call call, int index) { return c_string(call.state(), call.string(index)); }

inline const char* c_text_or(Call call, int index, const char* fallback) {
  return call.is_given(index) ? c_text(call, index) : fallback;
}

// What remains of a count, a level or a key in the dialects that keep those in a C int.
std::int64_t narrowed(const State& state, std::int64_t value);

[[gnu::always_inline]] inline std::int64_t int_argument(Call call, int index) {
  const Value given = call[index];
  if (given.is_integer() && std::in_range<std::int32_t>(given.as_integer())) [[likely]]
    return given.as_integer();
  return narrowed(call.state(), call.integer(index));
}

[[gnu::always_inline]] inline std::int64_t int_argument_or(Call call, int index, std::int64_t fallback) {
  return call.is_given(index) ? int_argument(call, index) : fallback;
}

// A number as Lua 5.2 makes it unsigned: rounded to the nearest whole number, modulo 2^32.
inline std::uint32_t rounded_unsigned(double number) {
  // In a sum of this size the last bit is worth 1, so the addition rounds, and leaves the result in the low bits.
  constexpr double bias = 0x1.8p52;
  return static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(number + bias));
}

inline std::uint32_t rounded_unsigned_argument(Call call, int index) { return rounded_unsigned(call.number(index)); }

// The running builtin's upvalues, without the one that holds its environment.
inline std::span<const Value> own_upvalues(Call call) {
  NativeFunction& function = call.function();
  return function.upvalues().first(function.upvalue_count - (function.has_environment ? 1 : 0));
}

// An argument error that says what the argument is instead only in the dialects that do.
[[noreturn]] void reject_type(Call call, int index, std::string_view expected);

// Raises `error`. Text gets the position of the function `level` calls up in front of it, if that level is above 0.
Outcome raise_at_level(Call call, Value error, int level);

// An argument that is a table, or nil, which gives null.
Table* metatable_argument(Call call, int index);

// `object[name]` and `object[name] = value`, with metamethods. The object is reachable, and the result is not rooted.
Value get_field(Thread& thread, Value object, std::string_view name);
void set_field(Thread& thread, Value object, std::string_view name, Value value);

// Pushes the table `owner[name]`, which is made if there is none.
Table* push_subtable(Thread& thread, Value owner, std::string_view name);

// Pushes package.loaded[name], after calling `open` for it if it is not set or the dialect reopens modules.
// `open` is reachable.
void require_module(Thread& thread, std::string_view name, Value open, bool is_global);

// Nil, a message that starts with `name` if there is one, and the error's number.
Outcome failure_result(Call call, const char* name = nullptr, int error = errno);

inline Outcome file_result(Call call, bool succeeded, const char* name = nullptr) {
  return succeeded ? call.result(Value::boolean(true)) : failure_result(call, name);
}

// What os.execute returns for a status from `system` or `pclose`.
Outcome process_result(Call call, int status);

}  // namespace perigee
