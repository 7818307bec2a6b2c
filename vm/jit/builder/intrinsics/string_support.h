// What the intrinsics of the string library share: their arguments, the bytes of a string, and their results.
#pragma once

#include "vm/jit/builder/intrinsics/intrinsics.h"

namespace perigee::jit::intrinsics {

// Whether an argument is worth speculating on as an integer. Feedback covers only the first few.
bool has_integer(const BuiltinCall& call, int index);
Node* expect_whole_number(Builder& b, const BuiltinCall& call, int index);
Node* expect_string(Builder& b, const BuiltinCall& call, int index = 0);
// Null unless the argument is known to be that string.
const String* constant_string(Builder& b, const BuiltinCall& call, int index);

Node* length_of(Builder& b, Node* string);
// Positions count from 1.
Check is_inside(Builder& b, Node* string, Node* position);
// The bytes from `distance` after a position on, the first of them lowest. They are inside the string.
Node* bytes_at(Builder& b, Node* string, Node* position, int distance = 0, Width width = Width::byte);

// The result is a string of these bytes, each from 0 to 255. There are at most StringTable::padding.
[[noreturn]] void finish_with_bytes(Builder& b, const BuiltinCall& call, std::span<Node* const> bytes);

// The test that follows the call, if nothing else can see its one result, and otherwise null.
Instruction* sole_test_of_result(Builder& b);
// Does the call and that test, and never makes the result. A side exit runs both again.
[[noreturn]] void finish_with_test(Builder& b, Instruction* test, Check holds);

}  // namespace perigee::jit::intrinsics
