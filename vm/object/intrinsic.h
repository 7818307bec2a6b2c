// The builtins that the interpreter and the JIT recognize. Each has an ordinary implementation in the standard
// library, and they shortcut its common cases. docs/jit.md shows how to add one.
#pragma once

#include <cstdint>

namespace perigee {

// X(name, a Lua expression that gives the builtin, typical arguments). The last two drive a test of all three tiers.
// clang-format off
#define PERIGEE_COMPILED_INTRINSICS(X)                                                                           \
  X(assert_true, "assert", "1, 'message'")                                                                       \
  X(get_metatable, "getmetatable", "setmetatable({}, {})")                                                       \
  X(ipairs, "ipairs", "{1}")                  /* its upvalue 0 is the iterator that it returns */                \
  X(next, "next", "{1, 2}, 1")                                                                                   \
  X(pairs, "pairs", "{1}")                    /* its upvalue 0 is the `next` that it returns */                  \
  X(protected_call, "pcall", "function(x) return x end, 1")                                                      \
  X(protected_call_with_handler, "xpcall", "function(x) return x end, type, 1")                                  \
  X(raw_equal, "rawequal", "{}, {}")                                                                             \
  X(raw_get, "rawget", "{1}, 1")                                                                                 \
  X(raw_length, "rawlen", "{1}")                                                                                 \
  X(raw_set, "rawset", "{}, 1, 2")                                                                               \
  X(select, "select", "2, 'a', 'b'")                                                                             \
  X(set_metatable, "setmetatable", "{}, {}")                                                                     \
  X(to_number, "tonumber", "'12'")                                                                               \
  X(to_string, "tostring", "12")                                                                                 \
  X(type, "type", "1")                                                                                           \
  X(math_abs, "math.abs", "-2.5")                                                                                \
  X(math_acos, "math.acos", "0.5") \
  X(math_asin, "math.asin", "0.5") \
  X(math_atan, "math.atan", "2.5, 2") \
  X(math_ceil, "math.ceil", "2.5")                                                                               \
  X(math_cos, "math.cos", "2.5")                                                                                 \
  X(math_degrees, "math.deg", "2.5") \
  X(math_exp, "math.exp", "2.5")                                                                                 \
  X(math_floor, "math.floor", "2.5")                                                                             \
  X(math_fmod, "math.fmod", "7, 3")                                                                              \
  X(math_log, "math.log", "2.5")                                                                                 \
  X(math_max, "math.max", "1, 2")                                                                                \
  X(math_min, "math.min", "1.5, 2.5")                                                                            \
  X(math_modf, "math.modf", "2.5")                                                                               \
  X(math_radians, "math.rad", "2.5") \
  X(math_random, "math.random", "1, 6")                                                                          \
  X(math_sin, "math.sin", "2.5")                                                                                 \
  X(math_sqrt, "math.sqrt", "2.5")                                                                               \
  X(math_tan, "math.tan", "2.5") \
  X(math_to_integer, "math.tointeger", "2.0")                                                                    \
  X(math_type, "math.type", "2.5")                                                                               \
  X(string_byte, "string.byte", "'text', 2")                                                                     \
  X(string_char, "string.char", "65")                                                                            \
  X(string_find, "string.find", "'text', 'x.', 2")                                                               \
  X(string_length, "string.len", "'text'")                                                                       \
  X(string_match, "string.match", "'text', '(e).(t)'")                                                           \
  X(string_pack, "string.pack", "'>I2b', 300, -1")                                                               \
  X(string_repeat, "string.rep", "'ab', 3")                                                                      \
  X(string_sub, "string.sub", "'text', 2, 3")                                                                    \
  X(string_unpack, "string.unpack", "'>I2b', 'text', 2")                                                         \
  X(table_insert, "table.insert", "{1}, 2")                                                                      \
  X(table_pack, "table.pack", "1, 2") \
  X(table_remove, "table.remove", "{1, 2}")                                                                      \
  X(table_unpack, "table.unpack", "{1, 2}")

// Compiled code calls these for real, but for the iterator of `ipairs` in a `for`.
#define PERIGEE_CALLED_INTRINSICS(X)                                                                             \
  X(ipairs_step, "ipairs({})", "{1, 2}, 1")                                                                      \
  X(coroutine_resume, "coroutine.resume", "coroutine.create(type), 1")                                           \
  X(coroutine_wrapper, "coroutine.wrap(type)", "1") /* its upvalue 0 is the coroutine */                         \
  X(coroutine_yield, "coroutine.yield", "1")

// These are compiled too, but the default dialect does not have them.
#define PERIGEE_BIT32_INTRINSICS(X)                                                                              \
  X(bit32_and, "bit32.band", "-3, 6")                                                                            \
  X(bit32_or, "bit32.bor", "1, 2, 4")                                                                            \
  X(bit32_xor, "bit32.bxor", "5, 3.0")                                                                           \
  X(bit32_not, "bit32.bnot", "5")                                                                                \
  X(bit32_test, "bit32.btest", "5, 2")                                                                           \
  X(bit32_shift_left, "bit32.lshift", "-5, 3")                                                                   \
  X(bit32_shift_right, "bit32.rshift", "-5, 3")                                                                  \
  X(bit32_shift_right_signed, "bit32.arshift", "-50, 3")                                                         \
  X(bit32_rotate_left, "bit32.lrotate", "-5, 3")                                                                 \
  X(bit32_rotate_right, "bit32.rrotate", "5, 3")                                                                 \
  X(bit32_extract, "bit32.extract", "300, 2, 4")

// These are compiled by vm/jit/builder/cdata, for the LuaJIT dialect and for perigee.ffi.
#define PERIGEE_BIT_INTRINSICS(X)                                                                                \
  X(bit_normalize, "bit.tobit", "2^32 + 5")                                                                      \
  X(bit_and, "bit.band", "-3, 6")                                                                                \
  X(bit_or, "bit.bor", "1, 2, 4")                                                                                \
  X(bit_xor, "bit.bxor", "5, 3.5")                                                                               \
  X(bit_not, "bit.bnot", "5")                                                                                    \
  X(bit_shift_left, "bit.lshift", "-5, 3")                                                                       \
  X(bit_shift_right, "bit.rshift", "-5, 3")                                                                      \
  X(bit_shift_right_signed, "bit.arshift", "-50, 3")                                                             \
  X(bit_rotate_left, "bit.rol", "-5, 3")                                                                         \
  X(bit_rotate_right, "bit.ror", "5, 3")                                                                         \
  X(bit_swap_bytes, "bit.bswap", "300")

#define PERIGEE_FFI_INTRINSICS(X)                                                                                \
  X(ffi_new, "require('ffi').new", "'int', 3")                                                                   \
  X(ffi_cast, "require('ffi').cast", "'int8_t', 300")                                                            \
  X(ffi_type_of, "require('ffi').typeof", "'int'")                                                               \
  X(ffi_size_of, "require('ffi').sizeof", "'int'")                                                               \
  X(ffi_is_type, "require('ffi').istype", "'int', 3")                                                            \
  X(ffi_string, "require('ffi').string", "'text', 2")                                                            \
  X(ffi_copy, "require('ffi').copy", "require('ffi').new('int[2]'), 'text'")                                     \
  X(ffi_fill, "require('ffi').fill", "require('ffi').new('int[2]'), 8")                                          \
  X(ffi_errno, "require('ffi').errno", "")
// clang-format on

#define PERIGEE_CDATA_INTRINSICS(X) PERIGEE_BIT_INTRINSICS(X) PERIGEE_FFI_INTRINSICS(X)
#define PERIGEE_INTRINSICS(X) \
  PERIGEE_COMPILED_INTRINSICS(X) PERIGEE_CALLED_INTRINSICS(X) PERIGEE_BIT32_INTRINSICS(X) PERIGEE_CDATA_INTRINSICS(X)

enum class Intrinsic : std::uint8_t {
  none,
#define PERIGEE_ENUMERATOR(name, function, arguments) name,
  PERIGEE_INTRINSICS(PERIGEE_ENUMERATOR)
#undef PERIGEE_ENUMERATOR
};

constexpr bool takes_cdata(Intrinsic intrinsic) { return intrinsic >= Intrinsic::bit_normalize; }

}  // namespace perigee
