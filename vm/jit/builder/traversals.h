// One step of `ipairs` or of `next`, in a generic `for`.
//
// The instruction keeps a guess at the position after the control value, as Table::next_after does. If the entry
// before that position has this key, the guess is right, whichever table it was made for. The first step, holes and the
// borders between a table's parts are left to a helper.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void step_through_list(Builder& b, Node* table);
[[noreturn]] void step_through_table(Builder& b, Node* table);

struct BoxedEntry {
  Boxed key;  // nil at the end
  Boxed value;
};

// `guess` points to the guess.
BoxedEntry next_by_helper(Builder& b, Node* table, Boxed previous, Node* guess);

}  // namespace perigee::jit
