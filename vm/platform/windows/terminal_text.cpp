#include "vm/platform/terminal_text.h"

#include <algorithm>
#include <array>
#include <bit>

#include "vm/platform/terminal.h"
#include "vm/platform/windows/win32.h"

namespace perigee::platform {
namespace {

struct CodeRange {
  char32_t first;
  char32_t last;
};

// The blocks that Unicode's East Asian Width calls wide or full-width, and those of emoji. Windows has no `wcwidth`.
constexpr auto wide_ranges = std::to_array<CodeRange>({{0x1100, 0x115F},
                                                       {0x2E80, 0x303E},
                                                       {0x3041, 0xA4CF},
                                                       {0xAC00, 0xD7A3},
                                                       {0xF900, 0xFAFF},
                                                       {0xFE30, 0xFE6F},
                                                       {0xFF01, 0xFF60},
                                                       {0xFFE0, 0xFFE6},
                                                       {0x1F300, 0x1F64F},
                                                       {0x1F680, 0x1F6FF},
                                                       {0x1F900, 0x1FAFF},
                                                       {0x20000, 0x3FFFD}});

bool takes_no_column(char32_t character) {
  if ((character >= 0x200B && character <= 0x200F) || (character >= 0xFE00 && character <= 0xFE0F)) return true;
  const auto unit = static_cast<wchar_t>(character);
  WORD type = 0;
  // The system also says this of some letters and signs that have an accent of their own.
  return character >= 0x300 && character <= 0xFFFF && GetStringTypeW(CT_CTYPE3, &unit, 1, &type) != 0 &&
         (type & C3_NONSPACING) != 0 && (type & (C3_ALPHA | C3_SYMBOL)) == 0;
}

}  // namespace

int Terminal::columns_of(char32_t character) {
  if (character < ' ' || (character >= 0x7F && character < 0xA0)) return -1;
  if (takes_no_column(character)) return 0;
  const auto holds = [&](CodeRange range) { return character >= range.first && character <= range.last; };
  return std::ranges::any_of(wide_ranges, holds) ? 2 : 1;
}

// The console has them from Windows 10 on, for a program that asks.
bool terminal_takes_escapes(std::FILE* stream) {
  HANDLE console = handle_of(_fileno(stream));
  DWORD mode = 0;
  return GetConsoleMode(console, &mode) != 0 && SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0;
}

int terminal_width(std::FILE* stream) {
  CONSOLE_SCREEN_BUFFER_INFO buffer{};
  return GetConsoleScreenBufferInfo(handle_of(_fileno(stream)), &buffer) != 0 ? buffer.dwSize.X : 0;
}

// The console's encoding is always UTF-8, and no locale is involved.
TerminalEncoding::TerminalEncoding() = default;
TerminalEncoding::~TerminalEncoding() = default;

std::optional<TerminalCharacter> first_terminal_character(std::string_view text) {
  const auto size = std::min<int>(std::max(std::countl_one(static_cast<unsigned char>(text[0])), 1), text.size());
  std::array<wchar_t, 2> units{};
  const int count = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, text.data(), size, units.data(), units.size());
  if (count == 0 || units[0] == 0) return std::nullopt;
  const char32_t code = count == 1 ? units[0] : 0x10000 + ((units[0] & 0x3FF) << 10 | (units[1] & 0x3FF));
  return TerminalCharacter{code, static_cast<std::size_t>(size), Terminal::columns_of(code)};
}

}  // namespace perigee::platform
