// Table constructors. The table starts as a virtual object, and stays one unless a call in the braces needs it stored.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void translate_new_table(Builder& b);
[[noreturn]] void translate_set_list(Builder& b);
[[noreturn]] void translate_share_metatable(Builder& b);

}  // namespace perigee::jit
