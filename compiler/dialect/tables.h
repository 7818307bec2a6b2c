// How the dialects differ in the length of a list with holes.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// The length of a list whose last place is nil is one less, if that is a border, before any search. A search past
// the array starts at twice its size.
inline constexpr Flag length_steps_back{no, no, no, yes, yes, no};

// Storing nil under a new key takes room, and so bears on the length of a list with holes.
inline constexpr Flag gives_nil_values_a_place{yes, yes, yes, no, no, yes};

// The search for a list's length starts at the last answer, and at first in the middle of the array.
inline constexpr Flag length_starts_in_middle{no, no, no, no, yes, no};

// An array is chosen for integer keys if a third of it is used, and not only if more than half is. It keeps its size
// when no such key lies outside it.
inline constexpr Flag has_sparser_arrays{no, no, no, no, yes, no};

}  // namespace perigee::rule
