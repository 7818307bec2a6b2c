// Writing a code point of up to 31 bits as UTF-8.
#pragma once

#include <bit>
#include <cstdint>

#include "vm/stdlib/text_buffer.h"

namespace perigee {

// A sequence of n bytes, from two on, holds 5n + 1 bits.
constexpr std::size_t encoded_size(std::uint32_t code) { return code < 0x80 ? 1 : (std::bit_width(code) + 3) / 5; }

inline void encode_character(TextBuffer& buffer, std::uint32_t code) {
  const std::size_t size = encoded_size(code);
  if (size == 1) return buffer.append(static_cast<char>(code));
  char* bytes = buffer.prepare(size);
  for (std::size_t index = size - 1; index > 0; --index, code >>= 6)
    bytes[index] = static_cast<char>(0x80 | (code & 0x3f));
  bytes[0] = static_cast<char>(0xff00 >> size | code);
  buffer.commit(size);
}

}  // namespace perigee
