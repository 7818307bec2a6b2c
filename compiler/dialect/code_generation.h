// How the dialects differ in the lines, names and constants that the compiler gives to code.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// A call is on the line where its arguments open, and not where the expression for its function starts.
inline constexpr Flag calls_are_at_their_arguments{yes, no, no, yes, yes, yes};

// An arithmetic or unary operator, or `..`, is on its own line, and not on the last one of its operands.
inline constexpr Flag operators_are_at_their_token{no, yes, yes, yes, yes, no};
// A `goto` or `break` is on the line of its last token. Otherwise its jump is on that of the token before it.
inline constexpr Flag gotos_are_at_their_end{yes, no, no, yes, yes, yes};

// The condition of an `if` is tested on its own last line, and not on that of `then`.
inline constexpr Flag tests_before_then{yes, no, no, no, yes, yes};

// The hidden variables of a `for` loop have names such as "(for limit)", and are not all "(for state)".
inline constexpr Flag names_loop_state_by_role{yes, yes, yes, no, no, yes};
// `function f` stores into a local `f` on its last line if it has upvalues, and is otherwise all on its first line.
inline constexpr Flag assigns_closure_as_it_is_made{yes, no, no, no, no, yes};
// A function's variables are out of scope at the return that ends it.
inline constexpr Flag ends_scope_before_last_return{yes, no, no, no, no, no};
// 0 and -0 are one constant, which has the sign of the first in its function.
inline constexpr Flag has_one_zero_constant{yes, no, no, no, no, no};

}  // namespace perigee::rule
