// How the dialects' C APIs differ in the functions that they share. meson.build says which functions each one lacks.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include <climits>
#include <cstddef>

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// Constants.

inline constexpr Rule<int> version_number{501, 502, 503, 504, 505, 501};
// LUA_ERRERR. LUA_ERRFILE is the next.
inline constexpr Rule<int> handler_error_code{5, 6, 6, 5, 5, 5};
// The key under which a table of references keeps its first free one.
inline constexpr Rule<int> free_reference_key{0, 0, 0, 3, 1, 0};

// Signatures. Where a caller passes fewer or narrower arguments than 5.4's, the rest of each register holds anything.

// lua_rawgeti and lua_rawseti take an `int`.
inline constexpr Flag has_narrow_keys{yes, yes, no, no, no, yes};
// lua_load has a parameter for the mode, and lua_dump one for stripping.
inline constexpr Flag load_takes_mode{no, yes, yes, yes, yes, no};
inline constexpr Flag dump_takes_strip{no, no, yes, yes, yes, no};
// luaL_checkversion_ has a parameter for the sizes of numbers.
inline constexpr Flag checks_number_sizes{no, no, yes, yes, yes, no};
// lua_resume has a parameter for the resumer, before the number of arguments.
inline constexpr Flag resume_takes_resumer{no, yes, yes, yes, yes, no};
// lua_resume has a parameter for the number of results. Otherwise they are all that the host sees of the stack.
inline constexpr Flag resume_counts_results{no, no, no, yes, yes, no};
// A continuation is a lua_CFunction, which gets its status and context from lua_getctx.
inline constexpr Flag continuations_are_c_functions{yes, yes, no, no, no, yes};
// luaL_getmetafield returns the field's type, and not 1.
inline constexpr Flag metafield_gives_type{no, no, yes, yes, yes, no};
// lua_arith numbers division before the remainder and the power, and has no integer operators.
inline constexpr Flag numbers_division_first{yes, yes, no, no, no, yes};

// luaL_Buffer.

// It is a window of fixed size on the end of the text: see window_buffer.h.
inline constexpr Flag has_window_buffers{yes, no, no, no, no, yes};
// The room inside it.
inline constexpr Rule<std::size_t> buffer_size{8192, 8192, 8192, 1024, 1024, 8192};
// It has a stack slot from the start, and not only once it has outgrown that room.
inline constexpr Flag buffer_always_has_slot{no, no, no, yes, yes, no};

// Behaviour.

// Errors and C++ exceptions meet as in exceptions.h, in every library and in the command.
inline constexpr Flag errors_unwind = only_in_luajit;
// An error outside any protected call goes to a `catch (...)` of the host, if there is one, and not to a panic.
inline constexpr Flag host_catches_unprotected_errors = only_in_luajit;
// A coroutine that is not running counts as yieldable.
inline constexpr Flag idle_threads_are_yieldable{no, no, no, yes, yes, no};
// The panic function finds the thread reset, with the error as its only value.
inline constexpr Flag panic_resets_thread{yes, no, no, yes, yes, no};
// If it returns, the process aborts, and does not exit with a failure.
inline constexpr Flag panic_aborts{no, yes, yes, yes, yes, no};
// lua_error makes a memory error of the message "not enough memory".
inline constexpr Flag recognizes_memory_message{no, no, no, yes, yes, no};
// lua_topointer gives an address for a string.
inline constexpr Flag strings_have_addresses{no, no, no, yes, yes, yes};
// lua_setlocal pops the value even if there is no such variable.
inline constexpr Flag setlocal_always_pops{yes, yes, no, no, no, yes};
// lua_dump calls the writer once more, with no bytes.
inline constexpr Flag marks_end_of_dump{no, no, no, no, yes, no};
// lua_pushfstring has "%I" and "%U".
inline constexpr Flag formats_integers_and_code_points{no, no, yes, yes, yes, no};
// It copies a conversion that it does not know, and raises no error.
inline constexpr Flag copies_unknown_conversions{yes, no, no, no, yes, no};
// Its "%c" writes a byte that is not printable as "<\200>".
inline constexpr Flag spells_unprintable_bytes{no, no, yes, no, no, no};
// Its "%c" writes nothing for a zero.
inline constexpr Flag drops_zero_bytes{yes, no, no, no, no, no};
// It has the flags, widths and conversions of C for integers, and ends with "?" at a conversion that it does not know.
inline constexpr Flag formats_like_printf = only_in_luajit;
// lua_pushvfstring gives null where it would raise an error.
inline constexpr Flag formats_without_raising{no, no, no, no, yes, no};
// luaL_newmetatable sets __name, and a complaint about an argument's type uses that and tells light userdata apart.
inline constexpr Flag names_userdata_types{no, no, yes, yes, yes, no};
// luaL_setfuncs stores `false` for a null function.
inline constexpr Flag has_placeholder_functions{no, no, no, yes, yes, no};

}  // namespace perigee::rule
