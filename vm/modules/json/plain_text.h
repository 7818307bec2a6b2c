// The bytes that stand for themselves in a JSON string: valid UTF-8, except for '"', '\' and control characters.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace perigee::modules::json {

// Of a character that is not ASCII. 0 if it is cut short, overlong, a surrogate or beyond U+10FFFF.
inline std::size_t character_size(const char* text, const char* end) {
  const auto byte = [text](std::size_t index) { return static_cast<std::uint8_t>(text[index]); };
  const auto continues = [&](std::size_t index) { return (byte(index) & 0xc0) == 0x80; };
  const std::uint8_t first = byte(0);
  if (first < 0xe0) return first >= 0xc2 && end - text >= 2 && continues(1) ? 2 : 0;
  if (end - text < 3 || !continues(1) || !continues(2)) return 0;
  const unsigned start = first << 8 | byte(1);
  if (first < 0xf0) return start >= 0xe0a0 && (start < 0xeda0 || start >= 0xee00) ? 3 : 0;
  return start >= 0xf090 && start < 0xf490 && end - text >= 4 && continues(3) ? 4 : 0;
}

// The first byte that is not plain ASCII, or `end`.
inline const char* skip_plain_ascii(const char* text, const char* end) {
  if constexpr (std::endian::native == std::endian::little) {
    constexpr std::uint64_t ones = 0x0101010101010101;
    for (; end - text >= 8; text += 8) {
      std::uint64_t word = 0;
      std::memcpy(&word, text, sizeof word);
      // A borrow can set the top bit of a plain byte, but only after the first that is not plain.
      const std::uint64_t borrows = (word - ones * ' ') | ((word ^ ones * '"') - ones) | ((word ^ ones * '\\') - ones);
      if (const std::uint64_t found = (borrows | word) & ones * 0x80) return text + std::countr_zero(found) / 8;
    }
  }
  while (text != end && static_cast<signed char>(*text) >= ' ' && *text != '"' && *text != '\\') ++text;
  return text;
}

constexpr bool is_ascii(char byte) { return static_cast<signed char>(byte) >= 0; }

// The first byte that is not plain, or `end`. If that byte is not ASCII, it starts invalid UTF-8.
inline const char* skip_plain_text(const char* text, const char* end) {
  while (true) {
    text = skip_plain_ascii(text, end);
    if (text == end || is_ascii(*text)) return text;
    do {
      const std::size_t size = character_size(text, end);
      if (size == 0) return text;
      text += size;
    } while (text != end && !is_ascii(*text));
  }
}

}  // namespace perigee::modules::json
