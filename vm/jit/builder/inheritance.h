// Fields that a value does not have itself, and finds through __index. Each of these finishes the instruction.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void get_inherited_field(Builder& b, Node* table, String* key);
[[noreturn]] void get_string_method(Builder& b, Boxed string, String* key);

// For any value and any key. It falls back if an __index function has been seen.
[[noreturn]] void get_by_helper(Builder& b, Boxed object, Boxed key);

// Whether the table's metatable has been checked already, and gives nothing for the key as long as the code lasts.
bool is_known_to_inherit_nothing(Builder& b, Node* table, String* key);

// For a field that is sometimes nil, such as the link of a list. Checking the metatable in any case spares a branch on
// that. True if it has done so, and a nil is then the result.
bool try_to_expect_no_inheritance(Builder& b, Node* table, String* key);

}  // namespace perigee::jit
