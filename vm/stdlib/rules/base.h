// How the dialects differ in their basic libraries, and in which libraries they have.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// The utf8 library exists.
inline constexpr Flag has_utf8{no, no, yes, yes, yes, no};

// The bit32 library exists.
inline constexpr Flag has_bit32{no, yes, yes, no, no, no};

// Opening a library makes it a global and a loaded module, and opening the basic library opens `coroutine` too.
inline constexpr Flag libraries_register_themselves{yes, no, no, no, no, yes};

// `warn` and the option -W exist.
inline constexpr Flag has_warnings{no, no, no, yes, yes, no};

// Warnings are on until the host or the command's options have their say.
inline constexpr Flag starts_with_warnings{no, no, no, no, yes, no};

// `rawlen` exists.
inline constexpr Flag has_rawlen{no, yes, yes, yes, yes, no};

// `newproxy` exists.
inline constexpr Flag has_newproxy{yes, no, no, no, no, yes};

// `loadstring` exists.
inline constexpr Flag has_loadstring{yes, yes, no, no, no, yes};

// `load` takes a string as well as a function. It and `loadfile` take a mode and an environment.
inline constexpr Flag load_takes_options{no, yes, yes, yes, yes, yes};

// The mode "B" is the C API's way to load a chunk from a buffer that stays.
inline constexpr Flag has_fixed_buffers{no, no, no, no, yes, no};

// `print` converts its arguments with whatever the global `tostring` is.
inline constexpr Flag print_calls_tostring{yes, yes, yes, no, no, yes};

// `print` writes each argument only up to its first zero byte.
inline constexpr Flag print_stops_at_zero{yes, no, no, no, no, no};

// `print` flushes standard output.
inline constexpr Flag print_flushes{no, yes, yes, yes, yes, no};

// `tostring` refuses what a __tostring returns unless that is a string or a number.
inline constexpr Flag tostring_checks_result{no, no, yes, yes, yes, no};

// `tostring` makes a string of a number that a __tostring returns.
inline constexpr Flag tostring_converts_result{no, yes, yes, yes, yes, no};

// With a base, `tonumber` reads as C's strtoul does, and base 10 is the same as none.
inline constexpr Flag tonumber_reads_like_strtoul{yes, no, no, no, no, yes};

// The message of `assert` has to be a string or a number.
inline constexpr Flag assert_needs_text{yes, yes, no, no, no, no};

// A call of `assert` without arguments is a bad call, and not a failed assertion.
inline constexpr Flag assert_needs_argument{yes, no, yes, yes, yes, yes};

// `xpcall` refuses a message handler that is not a function.
inline constexpr Flag xpcall_checks_handler{no, no, yes, yes, yes, yes};

// Unless a metamethod takes over, `pairs` and `ipairs` need a table, and `ipairs` ignores __index.
inline constexpr Flag iterates_only_tables{yes, yes, no, no, no, yes};

// At the end of the list, the iterator of `ipairs` returns nil, and not nothing.
inline constexpr Flag ipairs_ends_with_nil{no, yes, yes, yes, yes, no};

// `pairs` honours __pairs.
inline constexpr Flag has_pairs_metamethod{no, yes, yes, yes, yes, no};

// `ipairs` honours __ipairs.
inline constexpr Flag has_ipairs_metamethod{no, yes, yes, no, no, no};

// A __pairs metamethod may yield.
inline constexpr Flag pairs_may_yield{no, no, no, yes, yes, yes};

}  // namespace perigee::rule
