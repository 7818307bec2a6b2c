// What tells JSON's values apart where Lua's do not: null, and whether a table is an array or an object.
#pragma once

#include <cstdint>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee::modules::json {

inline constexpr std::size_t deepest_nesting = 1000;

// The same value as lua-cjson's.
inline Value null() { return Value::light_userdata(nullptr); }

// A table is marked by the field __jsontype of its metatable, as in dkjson.
enum class Mark : std::uint8_t { none, array, object };

Mark mark_in(State& state, const Table* metatable);

// The state's one metatable that has nothing but this mark.
Table* metatable_with(State& state, Mark mark);

}  // namespace perigee::modules::json
