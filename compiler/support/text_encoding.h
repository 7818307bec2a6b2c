// The encodings in which editors save text files, and the characters of UTF-8 text. utfcpp does the decoding.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "compiler/support/buffer.h"

namespace perigee {

// Converts UTF-16 and UTF-32 to UTF-8, and drops a byte-order mark. The result lies in `bytes`. Text that is not valid
// in its wide encoding comes back unconverted and with a mark, which no reader of UTF-8 accepts.
std::string_view decode_text(Buffer<char>& bytes);

// True if the bytes start with the byte-order mark of UTF-16 or UTF-32.
bool has_wide_mark(std::string_view bytes);

struct Utf8Character {
  char32_t code_point;
  std::size_t size;  // in bytes
};

// The character that starts `text`, if that is valid UTF-8.
std::optional<Utf8Character> first_utf8_character(std::string_view text);

// How many bytes at the end of `text` start a UTF-8 character and do not finish it.
std::size_t unfinished_utf8_size(std::string_view text);

}  // namespace perigee
