// Machine code for the nodes that only compute, for comparisons, and for loads and stores.
#pragma once

#include "vm/jit/backend/arm64/assembler.h"

namespace perigee::jit::a64 {

void emit_calculation(Assembler& code, const Node* node);

// Compares the first two inputs of a node, and returns a branch that is taken if its test holds.
Relative emit_comparison(Assembler& code, const Node* node);

// For a load, a store or a count_down. May use x16 and x2.
void emit_access(Assembler& code, Access what, const Node* node);

void emit_store(Assembler& code, const Node* node);

// Does the work of two nodes in a row with one instruction, if they load or store adjacent words.
bool try_to_emit_pair(Assembler& code, const Node* first, const Node* second);

}  // namespace perigee::jit::a64
