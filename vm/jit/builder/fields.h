// Reading and writing fields: `t.key`, methods and globals. A site that has met a few shapes checks for those; one that
// has met more is megamorphic.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void translate_get_field(Builder& b);
[[noreturn]] void translate_get_global(Builder& b);
[[noreturn]] void translate_set_field(Builder& b);
[[noreturn]] void translate_set_global(Builder& b);

// Finishes an instruction that reads that field of a table.
[[noreturn]] void get_field(Builder& b, Node* table, String* key);
// Finishes one that writes R[b] to it.
[[noreturn]] void set_field(Builder& b, Node* table, String* key);

}  // namespace perigee::jit
