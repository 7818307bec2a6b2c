// How the dialects differ in their grammar and its limits.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// <const> and <close>, and the closing value of a generic `for`.
inline constexpr Flag has_close_variables{no, no, no, yes, yes, no};
// The `global` statement, and an attribute before a list of names. `global` is still a name everywhere else.
inline constexpr Flag has_global_declarations{no, no, no, no, yes, no};
// `...` may have a name, for a table of the extra arguments. With or without one, it takes a register.
inline constexpr Flag has_vararg_tables{no, no, no, no, yes, no};
// A vararg function has the variable `arg`. It is a table of the extra arguments, unless the function uses `...`.
inline constexpr Flag declares_arg{yes, no, no, no, no, no};
// The first variable of a `for` loop is constant, and is itself the loop's index or control value.
inline constexpr Flag has_constant_loop_variables{no, no, no, no, yes, no};
// A label may not repeat one of an enclosing block.
inline constexpr Flag labels_are_unique_in_function{no, no, no, yes, yes, no};
// `;` is a statement. Otherwise one may follow each statement.
inline constexpr Flag has_empty_statements{no, yes, yes, yes, yes, no};
// `break` must be the last statement of its block.
inline constexpr Flag break_ends_block{yes, no, no, no, no, yes};
// The parenthesis that opens a call's arguments may not start a line.
inline constexpr Flag rejects_ambiguous_calls{yes, no, no, no, no, yes};

// The limit on local variables counts those with a register, when they come into scope.
inline constexpr Flag limits_locals_by_register{no, no, no, no, yes, no};
// Of one function, not counting an environment that is no variable.
inline constexpr Rule<int> most_upvalues{60, 255, 255, 255, 255, 60};

}  // namespace perigee::rule
