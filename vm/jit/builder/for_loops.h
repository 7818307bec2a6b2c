// The instructions of numeric and generic `for` loops.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void translate_for_prepare(Builder& b);
[[noreturn]] void translate_for_loop(Builder& b);
[[noreturn]] void translate_iterator_call(Builder& b);
[[noreturn]] void translate_iterator_loop(Builder& b);

}  // namespace perigee::jit
