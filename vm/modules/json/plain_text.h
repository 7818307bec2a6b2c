// The bytes that stand for themselves in a JSON string: valid UTF-8, except for '"', '\' and control characters.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace perigee::modules::json {

constexpr bool is_ascii(char byte) { return static_cast<signed char>(byte) >= 0; }

inline constexpr std::array<bool, 256> plain_ascii_bytes = [] {
  std::array<bool, 256> table{};
  for (std::size_t byte = ' '; byte < 0x80; ++byte) table[byte] = byte != '"' && byte != '\\';
  return table;
}();

constexpr bool is_plain_ascii(char byte) { return plain_ascii_bytes[static_cast<std::uint8_t>(byte)]; }

// The first byte is the lowest, and those from `end` on are zero.
template <typename Word>
Word word_at(const char* text, const char* end) {
  Word word = 0;
  if (std::endian::native == std::endian::little && end - text >= std::ptrdiff_t{sizeof word}) [[likely]] {
    std::memcpy(&word, text, sizeof word);
    return word;
  }
  for (std::size_t shift = 0; text != end && shift < 8 * sizeof word; shift += 8) {
    word |= Word{static_cast<std::uint8_t>(*text++)} << shift;
  }
  return word;
}

// Of a character that is not ASCII. 0 if it is cut short, overlong, a surrogate or beyond U+10FFFF.
[[gnu::always_inline]] inline std::size_t character_size(const char* text, const char* end) {
  const auto word = word_at<std::uint32_t>(text, end);
  if ((word & 0xc0e0) == 0x80c0 && (word & 0x1e) != 0) return 2;
  if ((word & 0xc0c0f0) == 0x8080e0 && (word & 0x200f) != 0 && (word & 0x200f) != 0x200d) return 3;
  const std::uint32_t plane = (word & 7) << 2 | (word >> 12 & 3);
  return (word & 0xc0c0c0f8) == 0x808080f0 && plane >= 1 && plane <= 16 ? 4 : 0;
}

// The first byte that is not plain ASCII, or `end`.
[[gnu::always_inline]] inline const char* skip_plain_ascii(const char* text, const char* end) {
  constexpr std::uint64_t ones = 0x0101010101010101;
  for (; end - text >= 8; text += 8) {
    const auto word = word_at<std::uint64_t>(text, end);
    // A borrow can set the top bit of a plain byte, but only after the first that is not plain.
    const std::uint64_t borrows = (word - ones * ' ') | ((word ^ ones * '"') - ones) | ((word ^ ones * '\\') - ones);
    if (const std::uint64_t found = (borrows | word) & ones * 0x80) return text + std::countr_zero(found) / 8;
  }
  while (text != end && is_plain_ascii(*text)) ++text;
  return text;
}

// The first byte that is not plain, or `end`. If that byte is not ASCII, it starts invalid UTF-8.
[[gnu::always_inline]] inline const char* skip_plain_text(const char* text, const char* end) {
  // Most strings are ASCII throughout. In the others, its runs tend to be too short for whole words.
  text = skip_plain_ascii(text, end);
  while (text != end) {
    const std::size_t size = is_ascii(*text) ? (is_plain_ascii(*text) ? 1 : 0) : character_size(text, end);
    if (size == 0) break;
    text += size;
  }
  return text;
}

}  // namespace perigee::modules::json
