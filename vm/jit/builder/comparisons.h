// Conditional jumps.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void translate_test(Builder& b);

// For two tables or two functions, either of which may be virtual.
Check are_same_object(Builder& b, Node* one, Node* other);

}  // namespace perigee::jit
