// The raw length of a table.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

bool has_no_holes(Builder& b, const VirtualObject& table);

[[noreturn]] void with_length(Builder& b, Node* table, Then<Node*> use);

}  // namespace perigee::jit
