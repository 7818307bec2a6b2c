// From an opcode to the module that translates it.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Translates the instruction that the builder's path has come to.
[[noreturn]] void translate_instruction(Builder& b);

}  // namespace perigee::jit
