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

// For a call or a tail call of a closure of that function. The second takes no exit before the callee's frame stands.
bool can_inline_call(Builder& b, const Function& function, int callee, int end);
[[noreturn]] void inline_call(Builder& b, int callee, int end, Function& function, const BaseCase* base_case = nullptr);

// Of the closure that the slot is known to hold, or null.
Function* known_function(Builder& b, int slot);

// Finishes the instruction with a call of that metamethod, or falls back if it cannot be inlined.
[[noreturn]] void inline_metamethod(Builder& b, Value function, std::initializer_list<Boxed> arguments);

// The current function does what only a real frame can. The path exits, and if that happens often, the next compilation
// does not inline the function.
[[noreturn]] void give_up_inlining(Builder& b);

}  // namespace perigee::jit
