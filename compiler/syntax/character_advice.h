// Explains a character that cannot be Lua. Such characters arrive with code that is copied from documents and web
// pages, and many are invisible or look just like the right one.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace perigee::front_end {

struct CharacterAdvice {
  std::string text;  // one line that names the character and says what to type; empty for printable ASCII
  std::size_t size;  // of the character, in bytes
};

// For the character at the start of `source`, which is not empty.
CharacterAdvice advise_on_character(std::string_view source);

// For a string that lacks its closing quote, given with its opening one. Empty unless its curly twin is in it.
std::string advise_on_unfinished_string(std::string_view text);

}  // namespace perigee::front_end
