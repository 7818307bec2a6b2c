// Floats as decimal text, digit for digit as printf writes them, in exact integer arithmetic.
//
// 128 bits suffice for numbers of everyday size. The others go to std::to_chars, whose tables are large and slow to
// page in. Each function takes a number without a sign, writes it with '.' as the point, and gives the end of the text.
#pragma once

#include <cstddef>

namespace perigee {

// The room that a text needs beyond its precision. With "%f" that is the 309 digits of the largest float, and a point.
inline constexpr std::size_t most_other_bytes = 24;
inline constexpr std::size_t most_other_fixed_bytes = 310;

// "%.*f"
char* write_fixed(char* text, double magnitude, int precision);
// "%.*e"
char* write_scientific(char* text, double magnitude, int precision);
// "%.*g"
char* write_general(char* text, double magnitude, int precision);

}  // namespace perigee
