// The way into this folder for an instruction that has met a cdata or a C library. See operation.h.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit::cdata {

// It returns if the instruction has met neither. `general` translates it for a path on which it has other operands.
void try_instruction(Builder& b, Then<> general);

}  // namespace perigee::jit::cdata
