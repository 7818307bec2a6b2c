// What the dialects accept as source text, and how they refuse the rest.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4 and 5.5.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// <const> and <close>, and the closing value of a generic `for`.
inline constexpr Flag has_close_variables{no, no, no, yes, yes};

// The `global` statement, and an attribute before a list of names. `global` is still a name everywhere else.
inline constexpr Flag has_global_declarations{no, no, no, no, yes};

// `...` may have a name, for a table of the extra arguments. With or without one, it takes a register.
inline constexpr Flag has_vararg_tables{no, no, no, no, yes};

// The first variable of a `for` loop is constant, and is itself the loop's index or control value.
inline constexpr Flag has_constant_loop_variables{no, no, no, no, yes};

// A label may not repeat one of an enclosing block.
inline constexpr Flag labels_are_unique_in_function{no, no, no, yes, yes};

// A letter straight after a numeral makes it malformed, and does not start a name.
inline constexpr Flag rejects_letter_after_numeral{no, no, no, yes, yes};

// The largest value of a \u{...} escape.
inline constexpr Rule<std::uint32_t> largest_escaped_code_point{0, 0, 0x10FFFF, 0x7FFFFFFF, 0x7FFFFFFF};

// The limit on local variables counts those with a register, when they come into scope.
inline constexpr Flag limits_locals_by_register{no, no, no, no, yes};

// Nesting past the limit is reported as a C stack overflow, without a position.
inline constexpr Flag deep_nesting_overflows_c_stack{no, no, no, yes, yes};

// A stray `break` and a constant's name after `function` are refused at once, and a jump into a scope at the end of
// its block. A message that shows no token has the line of the last one that was used.
inline constexpr Flag has_revised_syntax_errors{no, no, no, no, yes};

// A stray `break` is "break outside loop", and not "<break> not inside a loop".
inline constexpr Flag says_break_outside_loop{no, no, no, yes, yes};

}  // namespace perigee::rule
