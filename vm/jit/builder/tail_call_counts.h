// Counting the functions that tail calls replace, in a dialect where each is still a level of the stack.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Follows Thread::count_tail_call. `link` is what the slot has before the call. It never exits.
void count_tail_call(Builder& b, int slot, Node* link);

}  // namespace perigee::jit
