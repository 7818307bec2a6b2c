// Writes a character as UTF-8, in the original form that has up to six bytes and so holds 31 bits.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

namespace perigee {

// A sequence of n bytes, from two on, holds 5n + 1 bits.
constexpr std::size_t encoded_size(std::uint32_t code) { return code < 0x80 ? 1 : (std::bit_width(code) + 3) / 5; }

template <typename Text>
void append_utf8(Text& text, std::uint32_t code) {
  std::array<char, 6> bytes{};
  const std::size_t size = encoded_size(code);
  for (std::size_t index = size - 1; index > 0; --index, code >>= 6)
    bytes[index] = static_cast<char>(0x80 | (code & 0x3f));
  bytes[0] = static_cast<char>(size == 1 ? code : 0xff00 >> size | code);
  text.append(std::string_view(bytes.data(), size));
}

}  // namespace perigee
