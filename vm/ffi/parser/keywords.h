// The words that cannot be names.
#pragma once

#include <cstdint>
#include <string_view>

namespace perigee::ffi {

// Those from `void_` to `ignored` may start a type.
enum class Keyword : std::uint8_t {
  none,
  void_,
  bool_,
  char_,
  int_,
  float_,
  double_,
  int8,
  int16,
  int32,
  int64,
  int128,
  short_,
  long_,
  signed_,
  unsigned_,
  complex,
  struct_,
  union_,
  enum_,
  typedef_,
  extern_,
  static_,
  register_,
  const_,
  volatile_,
  attribute,
  declspec,
  alignas_,
  pointer32,
  ignored,  // it makes no difference to a caller: restrict, inline, the calling conventions of 32-bit x86
  asm_,
  sizeof_,
  alignof_,
  static_assert_,
};

Keyword keyword_of(std::string_view word);

// GCC's `__name__` and `__name` are `name`.
std::string_view without_underscores(std::string_view word);

}  // namespace perigee::ffi
