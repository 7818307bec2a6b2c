#include "cmd/shell/diagnostics/excerpt.h"

#include <algorithm>
#include <optional>

#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/diagnostics/words.h"

namespace perigee::shell {
namespace {

constexpr std::size_t number_columns = 5;
constexpr std::string_view cut_mark = "...";

std::size_t end_of_line(std::string_view source, std::size_t start) {
  return std::min(source.find_first_of("\r\n", start), source.size());
}

// As for the lexer, CR LF and LF CR are one line break each.
std::size_t start_of_next_line(std::string_view source, std::size_t end) {
  const std::string_view rest = source.substr(end);
  return std::min(end + (rest.starts_with("\r\n") || rest.starts_with("\n\r") ? 2 : 1), source.size());
}

// A line as the terminal may show it.
struct Layout {
  std::string text;
  std::size_t caret_column = 0;
  std::size_t caret_columns = 0;
};

// Of a line that does not fit, this keeps the part around the marked bytes.
Layout lay_out(std::string_view line, std::size_t mark_start, std::size_t mark_end, std::size_t room) {
  const TerminalEncoding encoding;
  const bool is_late = line.size() > room && mark_start > room * 2 / 3;
  const std::size_t shown_from = is_late ? mark_start - room / 2 : 0;
  Layout layout{.text = std::string(is_late ? cut_mark : "")};
  std::size_t column = layout.text.size();
  layout.caret_column = column;
  for (std::size_t at = 0, size = 0; at < line.size(); at += size) {
    const Character character = first_character(line.substr(at));
    size = character.size;
    if (at < shown_from) continue;
    if (column >= room && at > mark_start) {
      layout.text += cut_mark;
      break;
    }
    const std::size_t columns = line[at] == '\t' ? 4 - column % 4 : character.columns;
    if (character.is_printable) {
      layout.text += line.substr(at, size);
    } else {
      layout.text.append(columns, line[at] == '\t' ? ' ' : '?');
    }
    column += columns;
    if (at < mark_start) layout.caret_column = column;
    if (at >= mark_start && at < mark_end) layout.caret_columns += columns;
  }
  return layout;
}

std::string show_excerpt(std::string_view line, int number, std::optional<std::size_t> offset, std::size_t size) {
  constexpr int least_room = 30;
  constexpr int margins = 14;
  const Palette palette(stderr);
  std::string label = std::to_string(number);
  label.insert(0, number_columns - std::min(label.size(), number_columns), ' ');

  const std::size_t start = offset.value_or(0);
  const Layout layout = lay_out(line, start, start + size, std::max(terminal_columns(stderr) - margins, least_room));
  std::string text = palette.paint(Colour::faint, label + " |") + " " + layout.text + "\n";
  if (!offset) return text;
  const std::string caret = "^" + std::string(std::max<std::size_t>(layout.caret_columns, 1) - 1, '~');
  return text + palette.paint(Colour::faint, std::string(label.size(), ' ') + " |") +
         std::string(layout.caret_column + 1, ' ') + palette.paint(Colour::red, caret) + "\n";
}

}  // namespace

std::string_view source_line(std::string_view source, int number) {
  std::size_t start = 0;
  for (; number > 1 && start < source.size(); --number) start = start_of_next_line(source, end_of_line(source, start));
  return source.substr(start, end_of_line(source, start) - start);
}

int line_at(std::string_view source, std::size_t offset) {
  int number = 1;
  for (std::size_t end = end_of_line(source, 0); end < std::min(offset, source.size()); ++number) {
    end = end_of_line(source, start_of_next_line(source, end));
  }
  return number;
}

std::string show_line(std::string_view source, int number) {
  const std::string_view line = trim_end(source_line(source, number));
  return line.empty() ? std::string() : show_excerpt(line, number, std::nullopt, 0);
}

std::string show_range(std::string_view source, std::size_t offset, std::size_t size) {
  const int number = line_at(source, offset);
  const std::string_view line = source_line(source, number);
  const auto start = static_cast<std::size_t>(line.data() - source.data());
  return show_excerpt(line, number, std::max(offset, start) - start, size);
}

std::string show_hint(std::string_view hint) {
  return hint.empty() ? std::string() : Palette(stderr).paint(Colour::cyan, "hint:") + " " + std::string(hint) + "\n";
}

}  // namespace perigee::shell
