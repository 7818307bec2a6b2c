// The builtins of the string library that have files of their own, and what those files share.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "vm/runtime/call.h"
#include "vm/runtime/pattern_searches.h"
#include "vm/stdlib/rules/string.h"

namespace perigee {

Outcome string_find(Call call);
Outcome string_match(Call call);
Outcome string_gmatch(Call call);
Outcome string_gsub(Call call);
Outcome string_format(Call call);
Outcome string_pack(Call call);
Outcome string_packsize(Call call);
Outcome string_unpack(Call call);

extern const PatternSearches pattern_searches;

// Adds __add and the others that convert strings to numbers.
void add_string_arithmetic(State& state, Table* metatable);

// How many bytes lie before a position, which counts from the end if it is negative. May be more than `length`.
constexpr std::size_t offset_before(std::int64_t position, std::size_t length) {
  if (position >= 0) return position == 0 ? 0 : position - 1;
  return position < -static_cast<std::int64_t>(length) ? 0 : length + position;
}

// How many bytes lie before a position or at it.
constexpr std::size_t offset_after(std::int64_t position, std::size_t length) {
  if (position >= 0) return std::min<std::size_t>(position, length);
  return position < -static_cast<std::int64_t>(length) ? 0 : length + position + 1;
}

inline std::size_t largest_computed_size(Call call) { return rule::largest_computed_size(call.state().dialect); }

}  // namespace perigee
