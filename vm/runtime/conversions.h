// Lua's conversions between strings and numbers, and between the two kinds of number.
#pragma once

#include <cstdint>
#include <optional>

#include "compiler/bytecode/numerals.h"
#include "vm/object/safe_integers.h"
#include "vm/runtime/state.h"

namespace perigee {

// The number that a text spells, or nil.
Value parse_number(const Dialect& dialect, std::string_view text);

// A number as it is, a string as the number that it spells, and nil for anything else.
Value to_number(const Dialect& dialect, Value value);

// The same, if that number has an exact integer value.
std::optional<std::int64_t> to_exact_integer(const Dialect& dialect, Value value);

// How the libraries and the C API read an integer. Where numbers are doubles, they drop a fraction, and whatever is
// out of range becomes the smallest integer. So the result may not be a safe integer.
std::optional<std::int64_t> to_integer(const Dialect& dialect, Value value);

// A number in a dialect with doubles alone.
std::string_view format_double(Value number, NumeralBuffer& buffer, const Dialect& dialect);

// The text of a string or a number. A number's lies in `buffer`.
inline std::string_view text_of(Value value, NumeralBuffer& buffer, const Dialect& dialect) {
  if (value.is_string()) return value.as_string()->view();
  if (rule::numbers_are_doubles(dialect)) return format_double(value, buffer, dialect);
  return value.is_integer() ? format_integer(value.as_integer(), buffer)
                            : format_float(value.as_float(), buffer, dialect);
}

// A string as it is, a number as a new string, and null for anything else.
String* to_string(State& state, Value value);

// What `tostring` gives, for any value. May call __tostring.
String* to_display_string(Thread& thread, Value value);

// The address that `%p` shows, or null for a value that has none.
const void* address_of(Value value);

}  // namespace perigee
