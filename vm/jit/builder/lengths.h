// The raw length of a table.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

bool has_known_length(Builder& b, const VirtualObject& table);
// Gives the items of such a list, and keeps their number as its last length.
std::span<Boxed> measure_whole_list(Builder& b, const VirtualObject& table);

[[noreturn]] void with_length(Builder& b, Node* table, Then<Node*> use);

}  // namespace perigee::jit
