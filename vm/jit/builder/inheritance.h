// Fields that a value does not have itself, and finds through __index. Each of these finishes the instruction.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void get_inherited_field(Builder& b, Node* table, String* key);
[[noreturn]] void get_string_method(Builder& b, Boxed string, String* key);

// For any value and any key. It falls back if an __index function has been seen.
[[noreturn]] void get_by_helper(Builder& b, Boxed object, Boxed key);

}  // namespace perigee::jit
