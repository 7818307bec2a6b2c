// Looks into values without running Lua code: through __index tables, but never into an __index function.
#pragma once

#include <map>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee::shell {

// The names are good until the next collection.
using Members = std::map<std::string_view, Value>;

// All that `value.name` can find.
Members members_of(const State& state, Value value);

// `value[key]`, or nil.
Value find_member(const State& state, Value value, Value key);

}  // namespace perigee::shell
