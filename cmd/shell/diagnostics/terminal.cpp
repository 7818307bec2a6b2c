#include "cmd/shell/diagnostics/terminal.h"

#include <langinfo.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <cwchar>

namespace perigee::shell {
namespace {

std::string_view environment_value(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

locale_t open_terminal_locale() {
  for (const char* name : {"", "C.UTF-8", "en_US.UTF-8"}) {
    const locale_t locale = newlocale(LC_CTYPE_MASK, name, nullptr);  // NOLINT(misc-misplaced-const)
    if (locale == nullptr) continue;
    const std::string_view encoding = nl_langinfo_l(CODESET, locale);
    if (encoding != "ANSI_X3.4-1968" && !encoding.ends_with("ASCII")) return locale;
    freelocale(locale);
  }
  return nullptr;
}

}  // namespace

bool is_terminal(std::FILE* stream) { return isatty(fileno(stream)) != 0; }

bool is_capable_terminal(std::FILE* stream) { return is_terminal(stream) && environment_value("TERM") != "dumb"; }

int terminal_columns(std::FILE* stream) {
  constexpr int usual_columns = 80;
  winsize size{};
  return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col != 0 ? size.ws_col : usual_columns;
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

TerminalEncoding::TerminalEncoding() : locale_(open_terminal_locale()), previous_(uselocale(locale_)) {}

TerminalEncoding::~TerminalEncoding() {
  uselocale(previous_);
  if (locale_ != nullptr) freelocale(locale_);
}

Character first_character(std::string_view text) {
  std::mbstate_t shift{};
  wchar_t code = 0;
  const std::size_t size = std::mbrtowc(&code, text.data(), text.size(), &shift);
  if (size == 0 || size > text.size()) return {.is_printable = false};
  const bool reorders_text = (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  const int columns = wcwidth(code);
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
