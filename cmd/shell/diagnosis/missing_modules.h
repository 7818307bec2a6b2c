// Hints for a `require` that finds nothing.
#pragma once

#include <string>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee::shell {

// Empty unless the message is about a module that lies beside the script, where Lua does not look.
std::string hint_for_missing_module(State& state, std::string_view message);

}  // namespace perigee::shell
