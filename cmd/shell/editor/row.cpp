#include "cmd/shell/editor/row.h"

#include <algorithm>
#include <array>

#include "cmd/shell/editor/glyphs.h"

namespace perigee::shell::editor {
namespace {

constexpr std::string_view reset_style = "\033[0m";

// Of the escape sequence that starts the text.
std::size_t sequence_size(std::string_view text) {
  if (text.starts_with("\033]")) {  // a command to the window, such as its title
    const std::size_t end = std::min(text.find_first_of("\a\033", 2), text.size());
    return std::min(end + (text.substr(end).starts_with('\033') ? 2 : 1), text.size());
  }
  const bool has_parameters = text.starts_with("\033[");
  std::size_t last = has_parameters ? 2 : 1;
  while (last < text.size() && text[last] < (has_parameters ? '@' : '0')) ++last;
  return std::min(last + 1, text.size());
}

}  // namespace

Row prompt_row(std::string_view prompt) {
  Row row;
  const bool has_sequences = prompt.find('\033') != std::string_view::npos;
  while (!prompt.empty()) {
    const Glyph glyph = first_glyph(prompt);
    const std::size_t size = prompt[0] == '\033' ? sequence_size(prompt) : glyph.size;
    if (prompt[0] == '\033') {
      row.text += prompt.substr(0, size);
    } else if (prompt[0] != '\1' && prompt[0] != '\2') {  // other editors want these around a sequence
      row.text += glyph.stand_in.empty() ? prompt.substr(0, size) : glyph.stand_in;
      row.columns += glyph.columns;
    }
    prompt.remove_prefix(size);
  }
  if (has_sequences) row.text += reset_style;
  return row;
}

void RowWriter::add(std::string_view text, Style style) {
  while (!text.empty() && !is_full_) {
    const Glyph glyph = first_glyph(text);
    is_full_ = row_.columns + glyph.columns > width_;
    if (is_full_) break;
    set_style(glyph.stand_in.empty() || text[0] == '\t' ? style : Style::selected);
    row_.text += glyph.stand_in.empty() ? text.substr(0, glyph.size) : glyph.stand_in;
    row_.columns += glyph.columns;
    text.remove_prefix(glyph.size);
  }
}

void RowWriter::pad_to(int column) { add(std::string(std::max(column - row_.columns, 0), ' '), Style::plain); }

Row RowWriter::finish() {
  set_style(Style::plain);
  return std::move(row_);
}

void RowWriter::set_style(Style style) {
  // Strings, numbers and comments look as they do in results.
  static constexpr std::array<char[4], 9> codes{"0", "35", "33", "32", "36", "31", "2", "1;4", "7"};
  if (!has_colour_ && style < Style::marked) style = Style::plain;
  if (style == style_) return;
  if (style_ != Style::plain) row_.text += reset_style;
  if (style != Style::plain) row_.text.append("\033[").append(codes[static_cast<std::size_t>(style)]).append("m");
  style_ = style;
}

}  // namespace perigee::shell::editor
