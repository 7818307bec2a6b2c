// Returning: from the compiled function itself, and from an inlined call into its caller.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void translate_return(Builder& b);

}  // namespace perigee::jit
