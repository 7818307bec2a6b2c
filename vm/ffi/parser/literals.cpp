#include "vm/ffi/parser/literals.h"

#include <algorithm>
#include <charconv>

namespace perigee::ffi {

std::optional<IntegerLiteral> read_integer_literal(std::string_view text) {
  int base = text.starts_with('0') ? 8 : 10;
  if (base == 8 && text.size() > 2 && ((text[1] | 0x20) == 'x' || (text[1] | 0x20) == 'b')) {
    base = (text[1] | 0x20) == 'x' ? 16 : 2;
    text.remove_prefix(2);
  }
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  const std::string_view suffix = text.substr(end - text.data());
  const auto count_of = [suffix](char letter) {
    return static_cast<std::size_t>(std::ranges::count_if(suffix, [=](char each) { return (each | 0x20) == letter; }));
  };
  const std::size_t longs = count_of('l');
  const std::size_t unsigneds = count_of('u');
  if (error != std::errc() || longs > 2 || unsigneds > 1 || longs + unsigneds != suffix.size()) return std::nullopt;

  // It has the first type that holds it. A decimal is unsigned only by its suffix.
  const bool may_be_short = longs == 0 || (longs == 1 && sizeof(long) == 4);
  if (may_be_short && value >> 31 == 0) return IntegerLiteral{value, 4, unsigneds != 0};
  if (may_be_short && value >> 32 == 0 && (unsigneds != 0 || base != 10)) return IntegerLiteral{value, 4, true};
  return IntegerLiteral{value, 8, unsigneds != 0 || value >> 63 != 0};
}

char take_literal_character(std::string_view& text) {
  const bool is_escape = text.size() > 1 && text[0] == '\\';
  if (is_escape) text.remove_prefix(1);
  const char first = text[0];
  if (is_escape) {
    const std::string_view digits = first == 'x' ? text.substr(1) : text.substr(0, 3);
    unsigned value = 0;
    const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), value, first == 'x' ? 16 : 8).ptr;
    if (end != digits.data()) {
      text.remove_prefix(end - text.data());
      return static_cast<char>(value);
    }
  }
  text.remove_prefix(1);
  const std::size_t place = std::string_view("abefnrtv").find(first);
  return is_escape && place != std::string_view::npos ? "\a\b\x1b\f\n\r\t\v"[place] : first;
}

}  // namespace perigee::ffi
