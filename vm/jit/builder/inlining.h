// Which calls are worth translating in place, and the frames that they then get.
#pragma once

#include "vm/jit/builder/base_cases.h"
#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

bool can_inline(Builder& b, const Function& function, int callee, int argument_count);
// For a call that cannot be inlined as a whole.
std::optional<BaseCase> base_case_to_inline(Builder& b, const Function& function, int callee, int end);

// The slot `callee` has the closure and its Link, and the arguments stop at `end`. A base case is known to apply.
[[noreturn]] void inline_frame(Builder& b, Function& function, int callee, int end, Origin origin,
                               const BaseCase* base_case = nullptr);

// Finishes the instruction with a call of that metamethod, or falls back if it cannot be inlined.
[[noreturn]] void inline_metamethod(Builder& b, Value function, std::initializer_list<Boxed> arguments);

// The current function does what only a real frame can, so the next attempt is not to inline it.
[[noreturn]] void give_up_inlining(Builder& b);

}  // namespace perigee::jit
