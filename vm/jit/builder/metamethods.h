// Metamethods that are Lua functions, inlined where an instruction has always found the same one.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// For an operator or a comparison. It falls back if that cannot be done.
[[noreturn]] void call_operator_metamethod(Builder& b, Boxed left, Boxed right);
// For a path on which the operands have only some of the tags that the instruction has met.
[[noreturn]] void call_operator_metamethod(Builder& b, Boxed left, Boxed right, TagSet left_tags, TagSet right_tags);

// The __index or __newindex of a table. It falls back likewise.
[[noreturn]] void call_access_metamethod(Builder& b, Node* table, Boxed key);

// The __call of the value in the slot `callee`, whose arguments stop at `end`. It returns if that cannot be done.
// A function that is not inlined goes to `make_call`, in that slot and with one more argument.
void try_call_metamethod(Builder& b, int callee, int end, Then<Function*> make_call);

}  // namespace perigee::jit
