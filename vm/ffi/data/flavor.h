// The FFI is the same in every dialect, except where the language decides what a C value can be.
#pragma once

namespace perigee::ffi {

struct Flavor {
  // Lua has 64-bit integers. Otherwise C's are boxed, and a number that no prototype describes is passed as a double.
  bool has_integers;
  // `==` asks a cdata about a value of any type. Where it does not, a boxed value would never equal nil or a number, so
  // a null pointer is nil, and an enum or the result of a cast is a plain number.
  bool has_mixed_equality;
};

inline constexpr Flavor luajit_flavor{.has_integers = false, .has_mixed_equality = true};

}  // namespace perigee::ffi
