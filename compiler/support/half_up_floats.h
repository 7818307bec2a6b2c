// Floats as text in the forms of printf, but as LuaJIT writes them: a number that lies exactly halfway between two
// texts gets the larger one, and the point is '.' in any locale.
#pragma once

#include <cstddef>

namespace perigee {

struct FloatForm {
  static constexpr int default_precision = -1;

  char letter;                        // 'a', 'e', 'f' or 'g'
  int precision = default_precision;  // at most 99
  bool is_alternative = false;        // '#'
};

// The 309 digits of the largest float, a point and 99 decimals.
inline constexpr std::size_t longest_half_up_text = 410;

// Takes a finite number without a sign, and gives the end of the text. That of 'a' has no "0x".
char* write_half_up(char* text, double magnitude, FloatForm form);

}  // namespace perigee
