// Machine code for the nodes that only compute, and for comparisons.
#pragma once

#include "vm/jit/backend/x64/assembler.h"

namespace perigee::jit {

void emit_calculation(Assembler& code, const Node* node);

// Compares the first two inputs of a node, and returns the flags under which its test holds.
Flags emit_comparison(Assembler& code, const Node* node);

}  // namespace perigee::jit
