// What the code checks at its entry. A recursive call mostly knows the answers, and takes a *direct entry* past those
// checks.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Guards what has always been so at the entry.
void check_entry(Builder& b);

// For a call of `function`, which may be null, whose closure and arguments are in the slots from `callee` up to `end`.
// Its frame is going to start at `new_base`. Makes the entry's checks, and gives the Handler that skips them and needs
// no State::open_end. Null if the function is not the one that is being compiled.
Node* try_direct_entry(Builder& b, const Function* function, int callee, int end, int new_base);

// The graph is complete.
void finish_entry(Builder& b);

}  // namespace perigee::jit
