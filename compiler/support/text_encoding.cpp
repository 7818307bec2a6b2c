#include "compiler/support/text_encoding.h"

#include <cstddef>
#include <cstdint>
#include <optional>

#include "compiler/support/utf8.h"

namespace perigee {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
constexpr std::uint32_t largest_character = 0x10FFFF;
constexpr std::uint32_t replacement_character = 0xFFFD;

struct WideEncoding {
  std::string_view mark;
  std::size_t unit_size;
  bool big_endian;
};

constexpr WideEncoding utf16_little{"\xFF\xFE", 2, false};
constexpr WideEncoding utf16_big{"\xFE\xFF", 2, true};
constexpr WideEncoding utf32_little{"\xFF\xFE\0\0"sv, 4, false};
constexpr WideEncoding utf32_big{"\0\0\xFE\xFF"sv, 4, true};

std::optional<WideEncoding> detect_wide_encoding(std::string_view bytes) {
  // UTF-32 comes first because one of its marks starts with one of UTF-16's.
  for (const WideEncoding& encoding : {utf32_little, utf32_big, utf16_little, utf16_big}) {
    if (bytes.starts_with(encoding.mark)) return encoding;
  }
  // Without a mark: Lua starts with an ASCII character, and a zero byte cannot stand next to it, except after '#'.
  if (bytes.size() < 2) return std::nullopt;
  const auto is_text = [](char c) { return (c >= ' ' && c <= '~') || (c >= '\t' && c <= '\r'); };
  if (bytes[0] == '\0' && is_text(bytes[1])) return utf16_big;
  const bool is_narrow_comment = bytes[0] == '#' && bytes.size() > 3 && bytes[3] != '\0';
  if (is_text(bytes[0]) && bytes[1] == '\0' && !is_narrow_comment) return utf16_little;
  return std::nullopt;
}

std::uint32_t first_unit(std::string_view bytes, const WideEncoding& encoding) {
  std::uint32_t unit = 0;
  for (std::size_t i = 0; i < encoding.unit_size; ++i) {
    unit = unit << 8 | static_cast<unsigned char>(bytes[encoding.big_endian ? i : encoding.unit_size - 1 - i]);
  }
  return unit;
}

// A surrogate without its partner is encoded like a character, and an incomplete last unit is kept as it is.
Buffer<char> to_utf8(std::string_view bytes, const WideEncoding& encoding, Memory& memory) {
  if (bytes.starts_with(encoding.mark)) bytes.remove_prefix(encoding.mark.size());
  Buffer<char> text(memory);
  while (bytes.size() >= encoding.unit_size) {
    std::uint32_t character = first_unit(bytes, encoding);
    bytes.remove_prefix(encoding.unit_size);
    if (character >> 10 == 0xD800 >> 10 && bytes.size() >= encoding.unit_size) {
      if (const std::uint32_t low = first_unit(bytes, encoding); low >> 10 == 0xDC00 >> 10) {
        character = 0x10000 + ((character & 0x3FF) << 10 | (low & 0x3FF));
        bytes.remove_prefix(encoding.unit_size);
      }
    }
    append_utf8(text, character <= largest_character ? character : replacement_character);
  }
  text.append(bytes);
  return text;
}

}  // namespace

std::string_view decode_text(Buffer<char>& bytes) {
  const auto view = [&] { return std::string_view(bytes.data(), bytes.size()); };
  if (const auto encoding = detect_wide_encoding(view())) bytes = to_utf8(view(), *encoding, bytes.memory());
  return view().substr(view().starts_with(utf8_mark) ? utf8_mark.size() : 0);
}

}  // namespace perigee
