// The builtins that the interpreter and the JIT recognize. Each has an ordinary implementation in the standard
// library, and they shortcut its common cases.
#pragma once

#include <cstdint>

namespace perigee {

enum class Intrinsic : std::uint8_t {
  none,

  assert_true,
  get_metatable,
  ipairs,       // its upvalue 0 is the iterator that it returns
  ipairs_step,  // that iterator
  next,
  pairs,  // its upvalue 0 is the `next` that it returns
  protected_call,
  protected_call_with_handler,
  raw_equal,
  raw_get,
  raw_length,
  raw_set,
  select,
  set_metatable,
  to_number,
  to_string,
  type,

  // The `foreign` of these two is the function of their Continuation, whose `foreign` is the coroutine.
  coroutine_resume,
  coroutine_wrapper,  // what coroutine.wrap returns; its upvalue 0 is the coroutine
  coroutine_yield,

  math_abs,
  math_ceil,
  math_cos,
  math_exp,
  math_floor,
  math_fmod,
  math_log,
  math_max,
  math_min,
  math_modf,
  math_random,  // its `foreign` is a RandomDraw
  math_sin,
  math_sqrt,
  math_to_integer,
  math_type,

  string_byte,
  string_char,
  string_length,
  string_sub,

  table_insert,
  table_remove,
  table_unpack,
};

}  // namespace perigee
