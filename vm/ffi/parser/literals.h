// The values of C's integer, character and string literals.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace perigee::ffi {

struct IntegerLiteral {
  std::uint64_t value;
  std::uint8_t size;
  bool is_unsigned;
};

// Nothing if the text is not an integer of at most 64 bits.
std::optional<IntegerLiteral> read_integer_literal(std::string_view text);

// Takes a character or an escape from the front of a literal's text, which is not empty.
char take_literal_character(std::string_view& text);

}  // namespace perigee::ffi
