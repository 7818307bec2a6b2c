// The rules of the standard libraries in which LuaJIT differs from every version of Lua.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// string.format is that of luajit/format.cpp.
inline constexpr Flag has_luajit_format = only_in_luajit;

// A __tostring may yield, and `tostring` gives all its results. So may the visitors of table.foreach and foreachi.
inline constexpr Flag visitors_may_yield = only_in_luajit;

// string.find takes its pattern for plain text only if no special byte follows a zero byte either.
inline constexpr Flag looks_for_specials_past_zero = only_in_luajit;

// With a base, `tonumber` gives a negative number for a minus sign, where strtoul wraps around.
inline constexpr Flag tonumber_keeps_sign = only_in_luajit;

// math.log with a base multiplies by the reciprocal of its binary logarithm, and math.deg multiplies too.
inline constexpr Flag math_multiplies_by_reciprocals = only_in_luajit;

// os.date hands strftime a conversion with its flags, as in "%-d".
inline constexpr Flag date_takes_flags = only_in_luajit;

// coroutine.resume calls a normal coroutine a running one.
inline constexpr Flag calls_normal_coroutines_running = only_in_luajit;

// package.preload starts as a table of the registry, although `require` takes whatever that field holds.
inline constexpr Flag preload_starts_in_registry = only_in_luajit;

// The default paths are LuaJIT's.
inline constexpr Flag has_luajit_paths = only_in_luajit;

}  // namespace perigee::rule
