// Upvalues, and the instructions that make closures and close variables.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

Boxed read_upvalue(Builder& b, int index, TagSet seen);

[[noreturn]] void translate_set_upvalue(Builder& b);
[[noreturn]] void translate_closure(Builder& b);
[[noreturn]] void translate_close(Builder& b);
[[noreturn]] void translate_mark_to_close(Builder& b);

}  // namespace perigee::jit
