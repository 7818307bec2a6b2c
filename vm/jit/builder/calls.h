// Calls: finding out what is called, and calling it for real if it is not inlined.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void translate_call(Builder& b);

// Calls the value in the slot `callee`, with the arguments up to `end`, or up to State::open_end if that is not known.
[[noreturn]] void dispatch_call(Builder& b, int callee, std::optional<int> end);

}  // namespace perigee::jit
