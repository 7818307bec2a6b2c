// The classes of bytes in Lua source. They do not depend on the locale.
#pragma once

#include <array>
#include <cstdint>

namespace perigee::front_end::characters {

enum Class : std::uint8_t { letter = 1, digit = 2, hex_digit = 4, blank = 8, line_break = 16, non_ascii = 32 };

inline constexpr std::array<std::uint8_t, 256> classes = [] {
  std::array<std::uint8_t, 256> table{};
  for (int c = 'a'; c <= 'z'; ++c) table[c] = table[c - 'a' + 'A'] = c <= 'f' ? letter | hex_digit : letter;
  for (int c = '0'; c <= '9'; ++c) table[c] = digit | hex_digit;
  for (int c = 0x80; c <= 0xFF; ++c) table[c] = non_ascii;
  table['_'] = letter;
  table[' '] = table['\t'] = table['\v'] = table['\f'] = blank;
  table['\n'] = table['\r'] = line_break;
  return table;
}();

// Whether `c` is in any of the classes `wanted`.
constexpr bool is(char c, int wanted) { return (classes[static_cast<unsigned char>(c)] & wanted) != 0; }

constexpr int hex_value(char c) { return is(c, digit) ? c - '0' : (c | ' ') - 'a' + 10; }

}  // namespace perigee::front_end::characters
