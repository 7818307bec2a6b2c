// Calls: finding out what is called, and calling it for real if it is not inlined.
#pragma once

#include "vm/jit/builder/base_cases.h"
#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void translate_call(Builder& b);

// Calls the value in the slot `callee`, with the arguments up to `end`, or up to State::open_end if that is not known.
[[noreturn]] void dispatch_call(Builder& b, int callee, std::optional<int> end);

// For a call or a tail call of a closure of that function. The second takes no exit before the callee's frame stands.
bool can_inline_call(Builder& b, const Function& function, int callee, int end);
[[noreturn]] void inline_call(Builder& b, int callee, int end, Function& function, const BaseCase* base_case = nullptr);

// Of the closure that the slot is known to hold, or null.
Function* known_function(Builder& b, int slot);

}  // namespace perigee::jit
