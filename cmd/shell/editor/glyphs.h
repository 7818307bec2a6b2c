// Splits text into glyphs: what the user takes for one character, and what the cursor moves by.
//
// The text is UTF-8, but may hold any bytes. One that is invalid is a glyph of its own, and stays in the text.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace perigee::shell::editor {

struct Glyph {
  std::size_t size = 1;  // in bytes
  int columns = 1;
  std::string stand_in = {};  // what is drawn for a tab, or for what a terminal must not be sent
};

// The glyph at the start of a text that is not empty: a character with the combining ones that follow it.
Glyph first_glyph(std::string_view text);

// Where the glyph starts that has the byte at `offset`. The end of the text is its own start.
std::size_t glyph_start(std::string_view text, std::size_t offset);

// The neighbouring starts of a glyph, or `offset` itself at that end of the text.
std::size_t previous_glyph(std::string_view text, std::size_t offset);
std::size_t next_glyph(std::string_view text, std::size_t offset);

int width_of(std::string_view text);

}  // namespace perigee::shell::editor
