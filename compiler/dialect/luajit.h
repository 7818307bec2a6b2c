// The rules of the language in which LuaJIT differs from every version of Lua. See also rule::has_cdata.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// Tokens.

// A name may have bytes past ASCII.
inline constexpr Flag has_non_ascii_names = only_in_luajit;
// `goto` is a name, except at the start of a statement and before another name.
inline constexpr Flag goto_is_contextual = only_in_luajit;
// Any source may start with a byte order mark or a '#' line, and not only that of a file.
inline constexpr Flag skips_file_header_in_any_source = only_in_luajit;
// A \u{...} escape may not be a surrogate.
inline constexpr Flag rejects_escaped_surrogates = only_in_luajit;

// Numbers and strings.

// Numerals and converted strings are read by luajit_numerals.h.
inline constexpr Flag has_luajit_numerals = only_in_luajit;
// A number that lies halfway between two texts is written as the larger, and a NaN has no sign.
inline constexpr Flag writes_ties_upward = only_in_luajit;
// Strings are ordered by their bytes, whatever the locale.
inline constexpr Flag ignores_collation = only_in_luajit;

// Execution.

// A numeric `for` starts exactly at its first value, and counts up if its step is +0.
inline constexpr Flag starts_loops_exactly = only_in_luajit;
// math.min and math.max, which the JIT knows, give the later of two arguments that are equal or unordered.
inline constexpr Flag extremes_prefer_later = only_in_luajit;
// In `{ a, [1] = b }` the item is b. Programs recognize LuaJIT by that.
inline constexpr Flag overwrites_list_items = only_in_luajit;
// A tail call of a native function ends the caller's level too. No tail call shows in names, tracebacks or hooks.
inline constexpr Flag hides_tail_calls = only_in_luajit;

// Messages.

// The advice about a syntax error knows the syntax of LuaJIT 3.
inline constexpr Flag recognizes_luajit3_syntax = only_in_luajit;
// A value from a table has a name only if its key is a constant string, and is never "field '?'".
inline constexpr Flag names_only_known_fields = only_in_luajit;
// A yield that is not possible is always "across C-call boundary".
inline constexpr Flag has_one_yield_error = only_in_luajit;
// A chunk of the wrong kind has the "wrong mode".
inline constexpr Flag says_wrong_mode = only_in_luajit;
// A traceback shows the address of a native function that has no name.
inline constexpr Flag shows_native_addresses = only_in_luajit;
// Every faulty escape is an "invalid escape sequence".
inline constexpr Flag has_one_escape_error = only_in_luajit;
// A faulty jump is reported on its own line, as "undefined label" and so on.
inline constexpr Flag reports_jumps_at_their_line = only_in_luajit;
// Too long an assignment has too many "variable names".
inline constexpr Flag calls_targets_variable_names = only_in_luajit;
// Where a source text is a chunk's name, it is shown up to its first control byte, and whole if it just fits.
inline constexpr Flag cuts_source_text_at_control_byte = only_in_luajit;
// A metamethod's frame has its name, although constants have none.
inline constexpr Flag names_metamethod_frames = only_in_luajit;

}  // namespace perigee::rule
