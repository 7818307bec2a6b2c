// How the dialects differ in their numbers.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// A program sees one kind of number, the double. See vm/object/safe_integers.h.
inline constexpr Flag numbers_are_doubles{yes, yes, no, no, no, yes};

// An integer `for` computes its number of turns beforehand, so it never wraps around, and a zero step is an error.
inline constexpr Flag counts_loop_turns{no, no, no, yes, yes, no};

// Arithmetic converts strings itself, to floats, and does not leave that to the string metatable.
inline constexpr Flag coerces_strings_in_core{yes, yes, yes, no, no, yes};

// `x ^ 2` is `x * x`, which the C library's pow now and then misses by the last bit.
inline constexpr Flag squares_exactly{no, no, no, yes, yes, no};

// `%` on floats compares signs by multiplying, and so takes them for equal when the product underflows.
inline constexpr Flag multiplies_to_compare_signs{no, no, yes, no, no, no};

// The significant digits with which a float is written.
inline constexpr Rule<int> float_digits{14, 14, 14, 14, 15, 14};

// A float that `float_digits` do not pin down is written with 17.
inline constexpr Flag floats_read_back{no, no, no, no, yes, no};

// A string that is converted to a number may be "inf" or "nan", and ends at its first zero byte.
inline constexpr Flag converts_strings_as_c_does{yes, no, no, no, no, yes};

}  // namespace perigee::rule
