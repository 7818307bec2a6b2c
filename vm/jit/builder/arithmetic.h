// The operators that give a value.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void translate_arithmetic(Builder& b);
// `-` and `~`.
[[noreturn]] void translate_unary(Builder& b);
[[noreturn]] void translate_length(Builder& b);
[[noreturn]] void translate_concatenation(Builder& b);

}  // namespace perigee::jit
