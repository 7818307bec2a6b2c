// What has no translation, or has behaved too erratically for one, is left to the interpreter: for one instruction, and
// with no exit.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// The interpreter runs a copy of the instruction, and compiled code goes on after it.
[[noreturn]] void fall_back(Builder& b);

// For an instruction that ends the compiled function's own frame.
[[noreturn]] void leave_to_interpreter(Builder& b);

// Jumps to a Handler for good.
[[noreturn]] void leave(Builder& b, Node* handler, Node* base, Node* pc);

// Other code is about to run, which may raise an error, so no `pcall` around this frame can stay inlined. If there is
// one, the path exits, and the next compilation makes a real call of that `pcall`.
void require_no_inlined_protection(Builder& b);

}  // namespace perigee::jit
