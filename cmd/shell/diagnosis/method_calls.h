// Recognises a call with a dot where a colon is meant, and the reverse. Each function gives a hint, or nothing.
#pragma once

#include <string>
#include <string_view>

#include "vm/runtime/frames.h"

namespace perigee::shell {

// For `object.method()`, which leaves the object out of a Lua function's `self`.
std::string hint_for_missing_self(const Frame& frame);
// For `text.upper()` and `math:floor(x)`. `frame` is the builtin's, and `caller` its direct_caller.
std::string hint_for_builtin_call(const Frame& frame, const Frame& caller, std::string_view message);

}  // namespace perigee::shell
