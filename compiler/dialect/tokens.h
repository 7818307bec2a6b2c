// How the dialects differ in their tokens, numerals and strings.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// `goto` is a keyword, and `::` a token.
inline constexpr Flag has_goto{no, yes, yes, yes, yes, yes};
// `//` and the bitwise operators.
inline constexpr Flag has_integer_operators{no, no, yes, yes, yes, no};

// A numeral is digits and periods, an exponent's mark and sign, and then a word. So a hexadecimal one has no fraction.
inline constexpr Flag numerals_end_with_word{yes, no, no, no, no, yes};
// A letter straight after a numeral makes it malformed, and does not start a name.
inline constexpr Flag rejects_letter_after_numeral{yes, no, no, yes, yes, yes};

// The escapes \x and \z exist, and an unknown escape is an error. Otherwise its backslash is dropped.
inline constexpr Flag has_strict_escapes{no, yes, yes, yes, yes, yes};
// The largest value of a \u{...} escape, or 0 if there is no such escape.
inline constexpr Rule<std::uint32_t> largest_escaped_code_point{0, 0, 0x10FFFF, 0x7FFFFFFF, 0x7FFFFFFF, 0x10FFFF};
// `[[` inside `[[ ]]` is an error.
inline constexpr Flag rejects_nested_long_brackets{yes, no, no, no, no, no};

}  // namespace perigee::rule
