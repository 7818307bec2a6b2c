// How the dialects differ in their string and utf8 libraries.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// string.gmatch is also called string.gfind.
inline constexpr Flag has_gfind{yes, no, no, no, no, no};

// string.pack, string.packsize and string.unpack exist.
inline constexpr Flag has_string_pack{no, no, yes, yes, yes, no};

// string.rep takes a separator.
inline constexpr Flag rep_takes_separator{no, yes, yes, yes, yes, yes};

// What string.rep, string.pack and string.packsize can reach.
inline constexpr Rule<std::size_t> largest_computed_size{0x7fff'ffff'ffff'ffff, 0x7fff'ffff,           0x7fff'ffff,
                                                         0x7fff'ffff,           0x7fff'ffff'ffff'ffff, 0x7fff'ff00};

// What string.char says of a number that is not a byte.
inline constexpr Rule<std::string_view> bad_byte_problem{"invalid value",      "value out of range",
                                                         "value out of range", "value out of range",
                                                         "value out of range", "invalid value"};

// string.dump can leave out debug information.
inline constexpr Flag string_dump_takes_strip{no, no, yes, yes, yes, yes};

// string.dump refuses any value but a Lua function as a bad argument.
inline constexpr Flag dump_checks_argument{no, no, no, no, yes, no};

// Patterns.

// A pattern ends at its first zero byte. Plain text to find does not.
inline constexpr Flag patterns_end_at_zero{yes, no, no, no, no, yes};

// Patterns have the class %g.
inline constexpr Flag has_graph_class{no, yes, yes, yes, yes, yes};

// A match is "too complex" past most_match_levels. Otherwise only memory limits it.
inline constexpr Flag limits_match_levels{no, yes, yes, yes, yes, yes};

// string.find and string.match take a start past the end of the string for its end, and do not just fail.
inline constexpr Flag search_clamps_start{yes, no, no, no, no, yes};

// string.gmatch takes a position to start at.
inline constexpr Flag gmatch_takes_start{no, no, no, yes, yes, no};

// string.gmatch and string.gsub take an empty match where a longer one has just ended.
inline constexpr Flag matches_empty_after_match{yes, yes, no, no, no, yes};

// The message for a "%b" without its two bytes.
inline constexpr std::string_view missing_balance = "malformed pattern (missing arguments to '%b')";
inline constexpr Rule<std::string_view> short_balance_problem{
    "unbalanced pattern", missing_balance, missing_balance, missing_balance, missing_balance, "unbalanced pattern"};

// The message for a bad "%1" in a pattern has its digit.
inline constexpr Flag pattern_error_names_capture{no, yes, yes, yes, yes, no};

// The message for a bad "%1" in a replacement has its digit.
inline constexpr Flag gsub_error_names_capture{no, no, yes, yes, yes, no};

// In a replacement, only a digit or a '%' may follow a '%'. Otherwise any other byte stands for itself.
inline constexpr Flag gsub_checks_escapes{no, yes, yes, yes, yes, no};

// To string.gsub, a negative limit is no limit.
inline constexpr Flag gsub_limit_is_unsigned{no, yes, no, no, no, no};

// string.gsub says what it got for a replacement of the wrong type.
inline constexpr Flag gsub_names_wrong_type{no, no, no, yes, yes, no};

// string.format.

// Each conversion allows only the flags that suit it, and messages quote the whole conversion.
inline constexpr Flag checks_format_flags{no, no, no, yes, yes, no};

// A number that an integer conversion's C type cannot hold is "not in proper range".
inline constexpr Flag format_checks_range{no, yes, no, no, no, no};

// "%a" and "%A" exist.
inline constexpr Flag formats_hexadecimal_floats{no, yes, yes, yes, yes, yes};

// "%p" exists.
inline constexpr Flag formats_pointers{no, no, no, yes, yes, yes};

// "%s" converts any value as `tostring` does, and takes not only strings and numbers.
inline constexpr Flag formats_any_value{no, yes, yes, yes, yes, yes};

// "%s" stops at a zero byte, unless it has no precision and the text has at least 100 bytes.
inline constexpr Flag format_cuts_text_at_zero{yes, yes, no, no, no, no};

// "%c" can write a zero byte, and a message can quote one. Otherwise the conversion's text ends there.
inline constexpr Flag formats_zero_byte{no, yes, yes, yes, yes, yes};

// "%q" writes numbers, booleans and nil as themselves. Otherwise it quotes a number's text, and refuses the others.
inline constexpr Flag quotes_any_literal{no, no, yes, yes, yes, no};

// "%q" escapes all control bytes. Otherwise it escapes only line ends and zero.
inline constexpr Flag quotes_control_bytes{no, yes, yes, yes, yes, yes};

// "%q" writes infinities and NaN as Lua expressions, and not as printf does.
inline constexpr Flag quotes_non_finite_floats{no, no, no, yes, yes, no};

// string.unpack.

// A position before the string stands for its start, and is not refused.
inline constexpr Flag unpack_clamps_start{no, no, no, yes, yes, no};

// A "z" string that the data ends in is refused.
inline constexpr Flag unpack_needs_terminator{no, no, no, yes, yes, no};

// utf8.

// It encodes up to 31 bits. It decodes surrogates, and what lies past Unicode, only when told to be lax.
inline constexpr Flag has_lax_utf8{no, no, no, yes, yes, no};

// utf8.codes refuses a string that starts with a continuation byte at once, and its iterator ends at a negative
// position.
inline constexpr Flag codes_checks_start{no, no, no, yes, yes, no};

// A bad position is "out of bounds", and not "out of range" or "out of string".
inline constexpr Flag utf8_says_bounds{no, no, no, yes, yes, no};

// utf8.offset also gives the position of the character's last byte.
inline constexpr Flag offset_gives_end{no, no, no, no, yes, no};

}  // namespace perigee::rule
