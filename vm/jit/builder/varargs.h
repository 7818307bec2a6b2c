// The extra arguments of a vararg function. Those of an inlined call are slots like any other. Those of the compiled
// function itself lie below its frame, and only its Link tells how many there are.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

[[noreturn]] void translate_varargs(Builder& b);
[[noreturn]] void translate_get_vararg(Builder& b);

// Whether the slot is known to hold the "#" of `select("#", ...)`.
bool is_count_selector(const Slot& selector);

// For the compiled function's own frame: the address of the slot with its true Link, as result_slot gives it.
Node* find_result_slot(Builder& b);

}  // namespace perigee::jit
