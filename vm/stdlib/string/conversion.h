// One conversion of string.format, such as "%-8.3f", and the text that C's printf makes for it.
#pragma once

#include <cstdint>
#include <string_view>

#include "vm/object/text_buffer.h"

namespace perigee {

struct Conversion {
  static constexpr int no_precision = -1;

  char letter = 0;
  bool pads_right = false;       // '-'
  bool pads_with_zeros = false;  // '0'
  bool shows_plus = false;       // '+'
  bool shows_space = false;      // ' '
  bool is_alternative = false;   // '#'
  int width = 0;                 // at most 99, as is the precision
  int precision = no_precision;
};

// For d, i, u, o, x and X.
void append_integer(TextBuffer& buffer, const Conversion& conversion, std::int64_t value);
// For a, A, e, E, f, g and G.
void append_float(TextBuffer& buffer, const Conversion& conversion, double value);
// Pads the text to the width, whatever the precision is.
void append_padded(TextBuffer& buffer, const Conversion& conversion, std::string_view text);

}  // namespace perigee
