#include "cmd/shell/diagnostics/terminal.h"

#include <array>
#include <cstdlib>

namespace perigee::shell {
namespace {

std::string_view environment_value(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace

bool is_capable_terminal(std::FILE* stream) {
  return is_terminal(stream) && environment_value("TERM") != "dumb" && platform::terminal_takes_escapes(stream);
}

int terminal_columns(std::FILE* stream) {
  constexpr int usual_columns = 80;
  const int columns = platform::terminal_width(stream);
  return columns != 0 ? columns : usual_columns;
}

Palette::Palette(std::FILE* stream)
    : is_enabled_(is_capable_terminal(stream) && environment_value("NO_COLOR").empty()) {}

std::string Palette::paint(Colour colour, std::string_view text) const {
  constexpr std::array codes{"0", "2", "1;31", "32", "33", "36"};
  if (!is_enabled_ || colour == Colour::plain || text.empty()) return std::string(text);
  return std::string("\033[")
      .append(codes[static_cast<std::size_t>(colour)])
      .append("m")
      .append(text)
      .append("\033[0m");
}

Character first_character(std::string_view text) {
  const std::optional<platform::TerminalCharacter> first = platform::first_terminal_character(text);
  if (!first) return {.is_printable = false};
  const auto [code, size, columns] = *first;
  const bool reorders_text = (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  if (columns < 0 || reorders_text) return {.size = size, .is_printable = false};
  return {.size = size, .columns = columns};
}

std::size_t columns_of(std::string_view text) {
  std::size_t columns = 0;
  while (!text.empty()) {
    const Character character = first_character(text);
    columns += character.columns;
    text.remove_prefix(character.size);
  }
  return columns;
}

}  // namespace perigee::shell
