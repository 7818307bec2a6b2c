#include "compiler/support/text_encoding.h"

#include <utf8.h>

#include <algorithm>
#include <array>
#include <bit>
#include <iterator>

namespace perigee {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
constexpr std::size_t longest_utf8_character = 4;

struct WideEncoding {
  std::string_view mark;
  std::size_t unit_size;
  bool big_endian;
};

constexpr WideEncoding utf16_little{"\xFF\xFE", 2, false};
constexpr WideEncoding utf16_big{"\xFE\xFF", 2, true};
constexpr WideEncoding utf32_little{"\xFF\xFE\0\0"sv, 4, false};
constexpr WideEncoding utf32_big{"\0\0\xFE\xFF"sv, 4, true};
// UTF-32 comes first because one of its marks starts with one of UTF-16's.
constexpr std::array wide_encodings{utf32_little, utf32_big, utf16_little, utf16_big};

std::optional<WideEncoding> detect_wide_encoding(std::string_view bytes) {
  for (const WideEncoding& encoding : wide_encodings) {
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

// The whole units of `bytes`, in this processor's byte order.
template <typename Unit>
Buffer<Unit> units_of(std::string_view bytes, const WideEncoding& encoding, Memory& memory) {
  Buffer<Unit> units(memory, bytes.size() / sizeof(Unit));
  for (std::size_t index = 0; index < units.size(); ++index) {
    std::array<char, sizeof(Unit)> unit{};
    bytes.copy(unit.data(), unit.size(), index * unit.size());
    if (encoding.big_endian != (std::endian::native == std::endian::big)) std::ranges::reverse(unit);
    units[index] = std::bit_cast<Unit>(unit);
  }
  return units;
}

// Bytes after the last whole unit stay as they are: `echo >> file` leaves one.
Buffer<char> to_utf8(std::string_view bytes, const WideEncoding& encoding, Memory& memory) {
  if (bytes.starts_with(encoding.mark)) bytes.remove_prefix(encoding.mark.size());
  Buffer<char> text(memory);
  try {
    if (encoding.unit_size == sizeof(char16_t)) {
      const Buffer<char16_t> units = units_of<char16_t>(bytes, encoding, memory);
      utf8::utf16to8(units.begin(), units.end(), std::back_inserter(text));
    } else {
      const Buffer<char32_t> units = units_of<char32_t>(bytes, encoding, memory);
      utf8::utf32to8(units.begin(), units.end(), std::back_inserter(text));
    }
    text.append(bytes.substr(bytes.size() - bytes.size() % encoding.unit_size));
  } catch (const utf8::exception&) {
    text.clear();
    text.append(encoding.mark);
    text.append(bytes);
  }
  return text;
}

}  // namespace

std::string_view decode_text(Buffer<char>& bytes) {
  const auto view = [&] { return std::string_view(bytes.data(), bytes.size()); };
  if (const auto encoding = detect_wide_encoding(view())) bytes = to_utf8(view(), *encoding, bytes.memory());
  return view().substr(view().starts_with(utf8_mark) ? utf8_mark.size() : 0);
}

bool has_wide_mark(std::string_view bytes) {
  return std::ranges::any_of(wide_encodings, [&](const WideEncoding& each) { return bytes.starts_with(each.mark); });
}

std::optional<Utf8Character> first_utf8_character(std::string_view text) {
  const char* next = text.data();
  if (utf8::find_invalid(next, next + std::min(text.size(), longest_utf8_character)) == next) return std::nullopt;
  const char32_t code_point = utf8::unchecked::next(next);
  return Utf8Character{code_point, static_cast<std::size_t>(next - text.data())};
}

std::size_t unfinished_utf8_size(std::string_view text) {
  for (std::size_t size = 1; size < longest_utf8_character && size <= text.size(); ++size) {
    try {
      utf8::peek_next(text.end() - size, text.end());
      break;
    } catch (const utf8::not_enough_room&) {
      return size;
    } catch (const utf8::exception&) {
      continue;  // no character starts here
    }
  }
  return 0;
}

}  // namespace perigee
