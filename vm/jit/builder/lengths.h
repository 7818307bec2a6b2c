// The raw length of a table.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

bool has_known_length(Builder& b, const VirtualObject& table);

[[noreturn]] void with_length(Builder& b, Node* table, Then<Node*> use);

}  // namespace perigee::jit
