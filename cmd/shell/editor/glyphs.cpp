#include "cmd/shell/editor/glyphs.h"

#include <utf8.h>

#include <array>
#include <cstdio>
#include <optional>

#include "vm/platform/terminal.h"

namespace perigee::shell::editor {
namespace {

constexpr char32_t zero_width_joiner = 0x200D;
constexpr int tab_columns = 4;

struct CodePoint {
  char32_t code;
  std::size_t size;
  int columns;  // -1 if it must not be printed
};

bool is_ascii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }

std::optional<CodePoint> first_code_point(std::string_view text) {
  constexpr std::size_t longest_sequence = 4;
  const std::string_view head = text.substr(0, longest_sequence);
  if (utf8::find_invalid(head.begin(), head.end()) == head.begin()) return std::nullopt;
  auto end = head.begin();
  const char32_t code = utf8::unchecked::next(end);
  const bool reorders_text = (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  const int columns = code == 0 || reorders_text ? -1 : platform::Terminal::columns_of(code);
  return CodePoint{code, static_cast<std::size_t>(end - head.begin()), columns};
}

Glyph escaped_glyph(std::size_t size, const char* format, unsigned value) {
  std::array<char, 16> text{};
  const int columns = std::snprintf(text.data(), text.size(), format, value);
  return {size, columns, text.data()};
}

}  // namespace

Glyph first_glyph(std::string_view text) {
  if (text[0] >= ' ' && text[0] <= '~' && (text.size() == 1 || is_ascii(text[1]))) return {};
  if (text[0] == '\t') return {1, tab_columns, std::string(tab_columns, ' ')};
  const std::optional<CodePoint> base = first_code_point(text);
  if (!base) return escaped_glyph(1, "\\x%02X", static_cast<unsigned char>(text[0]));
  if (base->columns <= 0 && base->size == 1) return escaped_glyph(1, "^%c", base->code ^ '@');
  if (base->columns <= 0) return escaped_glyph(base->size, "\\u{%X}", base->code);

  Glyph glyph{base->size, base->columns};
  for (char32_t last = base->code; glyph.size < text.size() && !is_ascii(text[glyph.size]);) {
    const std::optional<CodePoint> next = first_code_point(text.substr(glyph.size));
    // Terminals draw a sequence of joined emoji as one picture.
    const bool joins = next && last == zero_width_joiner && base->columns == 2 && next->columns > 0;
    if (!joins && (!next || next->columns != 0)) break;
    glyph.size += next->size;
    last = next->code;
  }
  return glyph;
}

std::size_t glyph_start(std::string_view text, std::size_t offset) {
  if (offset >= text.size()) return text.size();
  // An ASCII byte always starts a glyph.
  std::size_t start = offset;
  while (start > 0 && !is_ascii(text[start])) --start;
  for (std::size_t next = 0; (next = next_glyph(text, start)) <= offset;) start = next;
  return start;
}

std::size_t previous_glyph(std::string_view text, std::size_t offset) {
  return offset == 0 ? 0 : glyph_start(text, offset - 1);
}

std::size_t next_glyph(std::string_view text, std::size_t offset) {
  return offset == text.size() ? offset : offset + first_glyph(text.substr(offset)).size;
}

int width_of(std::string_view text) {
  int columns = 0;
  while (!text.empty()) {
    const Glyph glyph = first_glyph(text);
    columns += glyph.columns;
    text.remove_prefix(glyph.size);
  }
  return columns;
}

}  // namespace perigee::shell::editor
