// Writes a character as UTF-8, in the original form that has up to six bytes and so holds 31 bits.
#pragma once

#include <cstdint>
#include <string>

namespace perigee {

inline void append_utf8(std::string& text, std::uint32_t code_point) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
    return;
  }
  int continuations = 1;
  while (std::uint64_t{code_point} >> (5 * continuations + 6) != 0) ++continuations;
  text += static_cast<char>((0xFF80U >> continuations) | (code_point >> (6 * continuations)));
  while (continuations-- > 0) text += static_cast<char>(0x80 | ((code_point >> (6 * continuations)) & 0x3F));
}

}  // namespace perigee
