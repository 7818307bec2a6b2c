// Floats as decimal text, digit for digit as printf writes them, in exact integer arithmetic.
//
// 128 bits suffice for numbers of everyday size. For the others these functions give null, and the caller asks printf.
// Each takes a number without a sign, writes at most `longest_decimal` bytes with '.' as the point, and gives their
// end.
#pragma once

#include <cstddef>

namespace perigee {

inline constexpr std::size_t longest_decimal = 40;

// "%.*f"
char* write_fixed(char* text, double magnitude, int precision);
// "%.*e"
char* write_scientific(char* text, double magnitude, int precision);
// "%.*g"
char* write_general(char* text, double magnitude, int precision);

}  // namespace perigee
