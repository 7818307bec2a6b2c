// How the dialects differ in the words and places of their syntax errors.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// <eof> and <name> are in quotes, like other tokens.
inline constexpr Flag quotes_token_classes{yes, no, no, no, no, yes};

// How a message shows a byte that is not printable.
enum class ByteStyle : std::uint8_t {
  quoted_call,  // 'char(1)', and a byte past ASCII as it is
  call,         // char(1)
  escape,       // '<\1>'
};
inline constexpr Rule<ByteStyle> stray_byte_style{ByteStyle::quoted_call, ByteStyle::call,   ByteStyle::escape,
                                                  ByteStyle::escape,      ByteStyle::escape, ByteStyle::quoted_call};

// What the message about a faulty escape shows: the string before it, the escape, or both.
inline constexpr Flag shows_string_before_escape{yes, no, yes, yes, yes, yes};
inline constexpr Flag shows_faulty_escape{no, yes, yes, yes, yes, no};
// The message about an unfinished long string or comment says where it starts.
inline constexpr Flag says_where_long_bracket_starts{no, no, yes, yes, yes, no};

// A call at the start of a statement is the whole statement, and anything else is taken for an assignment.
inline constexpr Flag expects_assignment_unless_call{yes, no, no, no, no, yes};
// A stray `break` is refused at once, as "no loop to break".
inline constexpr Flag says_no_loop_to_break{yes, no, no, no, no, no};
// A stray `break` is "break outside loop", and not "<break> not inside a loop".
inline constexpr Flag says_break_outside_loop{no, no, no, yes, yes, no};
// A stray `break` and a constant's name after `function` are refused at once, and a jump into a scope at the end of
// its block. A message that shows no token has the line of the last one that was used.
inline constexpr Flag has_revised_syntax_errors{no, no, no, no, yes, no};

// A function "has more than" a limit allows, a chunk "too many syntax levels", and neither message shows a token.
inline constexpr Flag says_more_than_limit{yes, no, no, no, no, yes};
// Nesting past the limit is reported as a C stack overflow, without a position.
inline constexpr Flag deep_nesting_overflows_c_stack{no, no, no, yes, yes, no};
// The most bytes of a chunk's name that a syntax error shows.
inline constexpr Rule<std::size_t> source_size_in_syntax_errors{79, 59, 59, 59, 59, 59};
// Here and in other messages, a file's name or a source text is cut shorter than its room asks for, and the text ends
// at a carriage return too.
inline constexpr Flag cuts_source_names_early{yes, no, no, no, no, no};

}  // namespace perigee::rule
