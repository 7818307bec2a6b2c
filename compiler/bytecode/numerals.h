// Numbers as text and text as numbers, as the lexer, the listing and the VM all need them.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <variant>
#include "compiler/dialect/dialect.h"

namespace perigee {

// No value if the text is not a numeral.
using Numeral = std::variant<std::monostate, std::int64_t, double>;

// Reads a whole decimal or hexadecimal numeral, with an optional sign and surrounding space, as `tonumber` does.
// With `locale_point`, the current C locale's decimal point is accepted as well as '.'.
Numeral parse_numeral(std::string_view text, bool locale_point = true);
// A numeral without sign or space, as the nearest float even if it is whole.
Numeral parse_float_numeral(std::string_view text);

using NumeralBuffer = std::array<char, 48>;

// What `tostring` gives. The result lies in `buffer`.
std::string_view format_integer(std::int64_t value, NumeralBuffer& buffer);
std::string_view format_float(double value, NumeralBuffer& buffer, const Dialect& dialect = default_dialect);
// The same with a number of significant digits.
std::string_view format_float(double value, NumeralBuffer& buffer, int significant_digits);

}  // namespace perigee
