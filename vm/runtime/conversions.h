// Lua's conversions between strings and numbers, and between the two kinds of number.
#pragma once

#include <cstdint>
#include <optional>

#include "compiler/bytecode/numerals.h"
#include "vm/runtime/state.h"

namespace perigee {

// A number as it is, a string as the number that it spells, and nil for anything else.
Value to_number(Value value);

// The same, if that number has an exact integer value.
std::optional<std::int64_t> to_integer(Value value);

// The text of a string or a number. A number's lies in `buffer`.
inline std::string_view text_of(Value value, NumeralBuffer& buffer, const Dialect& dialect) {
  if (value.is_string()) return value.as_string()->view();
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
