// How the dialects differ in calls, closures and metamethods.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include <climits>

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// Globals are in a table that each function has, and `_ENV` is a name like any other. See environment_capture.
inline constexpr Flag has_function_environments{yes, no, no, no, no, yes};

// Evaluating a function expression gives its previous closure again if the upvalues are the same.
inline constexpr Flag reuses_closures{no, yes, yes, no, no, no};

// A __call may be any callable value, and not only a function.
inline constexpr Flag chains_call_metamethods{no, no, no, yes, yes, no};

// How many values with __call may lead to a function, or 0 for as many as fit the stack.
inline constexpr Rule<int> longest_call_chain{0, 0, 0, 0, 15, 0};

// `a <= b` without __le is `not (b < a)`.
inline constexpr Flag derives_less_equal{yes, yes, yes, yes, no, yes};

// `pairs`, which the JIT knows, gives a fourth value.
inline constexpr Flag pairs_gives_closing_value{no, no, no, no, yes, no};

// The registry's key for the main thread, or 0 if the registry holds neither that nor the globals.
inline constexpr Rule<int> main_thread_key{0, 1, 1, 1, 3, 0};

// `#` asks a table for its __len, and passes any operand to that twice.
inline constexpr Flag tables_have_length_metamethod{no, yes, yes, yes, yes, no};

// __eq is called only if both operands have the same one.
inline constexpr Flag equality_needs_one_metamethod{yes, yes, no, no, no, yes};

// So are __lt and __le, and the operands must be of one type.
inline constexpr Flag order_needs_one_metamethod{yes, no, no, no, no, yes};

// A coroutine may yield inside `pcall`, a metamethod or the iterator of a `for`.
inline constexpr Flag yields_across_calls{no, yes, yes, yes, yes, yes};

// `xpcall` passes its further arguments on.
inline constexpr Flag xpcall_passes_arguments{no, yes, yes, yes, yes, yes};

// `table.remove`, which the JIT knows, gives nil for an empty list, and not nothing.
inline constexpr Flag empty_list_removal_gives_nil{no, yes, yes, yes, yes, no};

// How many values a native function may ask to have in its frame.
inline constexpr Rule<int> largest_native_frame{8000, INT_MAX, INT_MAX, INT_MAX, INT_MAX, 8000};

// A loaded function gets the globals as its first upvalue even if it has others.
inline constexpr Flag gives_globals_to_any_function{yes, no, yes, yes, yes, yes};

// How many values an __index or __newindex may lead through.
inline constexpr Rule<int> longest_index_chain{100, 100, 2000, 2000, 2000, 100};

}  // namespace perigee::rule
