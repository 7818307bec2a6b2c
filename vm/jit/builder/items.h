// Reading and writing tables by keys that the instruction does not name as strings.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void translate_get_index(Builder& b);
[[noreturn]] void translate_set_index(Builder& b);

// Stores after the end of a list, raw. Neither the table nor the value is virtual.
[[noreturn]] void append_item(Builder& b, Node* table, Node* key, Boxed value, Then<> done);

}  // namespace perigee::jit
