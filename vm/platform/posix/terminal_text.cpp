#include "vm/platform/terminal_text.h"

#include <langinfo.h>
#include <sys/ioctl.h>

#include <clocale>
#include <cwchar>

namespace perigee::platform {
namespace {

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

bool terminal_takes_escapes(std::FILE* /*stream*/) { return true; }

int terminal_width(std::FILE* stream) {
  winsize size{};
  return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

TerminalEncoding::TerminalEncoding()
    : locale_(open_terminal_locale()), previous_(uselocale(static_cast<locale_t>(locale_))) {}

TerminalEncoding::~TerminalEncoding() {
  uselocale(static_cast<locale_t>(previous_));
  if (locale_ != nullptr) freelocale(static_cast<locale_t>(locale_));
}

std::optional<TerminalCharacter> first_terminal_character(std::string_view text) {
  std::mbstate_t shift{};
  wchar_t code = 0;
  const std::size_t size = std::mbrtowc(&code, text.data(), text.size(), &shift);
  if (size == 0 || size > text.size()) return std::nullopt;
  return TerminalCharacter{static_cast<char32_t>(code), size, wcwidth(code)};
}

}  // namespace perigee::platform
