// Which calls are worth translating in place, and the frames that they then get.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

bool can_inline(Builder& b, const Function& function, int callee, int argument_count);

// The slot `callee` has the closure and its Link, and the arguments stop at `end`.
[[noreturn]] void inline_frame(Builder& b, Function& function, int callee, int end, Origin origin);

// Finishes the instruction with a call of that metamethod, or falls back if it cannot be inlined.
[[noreturn]] void inline_metamethod(Builder& b, Value function, std::initializer_list<Boxed> arguments);

// The current function does what only a real frame can, so the next attempt is not to inline it.
[[noreturn]] void give_up_inlining(Builder& b);

}  // namespace perigee::jit
