// The console in its virtual terminal mode, where keys arrive as xterm's control sequences.
#include "vm/platform/terminal.h"

#include <algorithm>
#include <array>

#include "vm/platform/signals.h"
#include "vm/platform/windows/interruption.h"

namespace perigee::platform {
namespace {

constexpr wchar_t control_c = 3;
constexpr wchar_t control_d = 4;
constexpr wchar_t control_z = 26;

// The console belongs to the process, so this does too.
struct ConsoleState {
  DWORD usual_mode = 0;
  std::optional<IgnoredControlC> ignored;
  std::wstring half_character;
  std::string unread;
};

ConsoleState& console_state() {
  static ConsoleState state;
  return state;
}

HANDLE keyboard() { return handle_of(0); }
HANDLE screen() { return handle_of(1); }

void add_typed(wchar_t unit) {
  ConsoleState& state = console_state();
  state.half_character += unit;
  if (IS_HIGH_SURROGATE(unit)) return;
  state.unread += narrow(state.half_character, CP_UTF8);
  state.half_character.clear();
}

// 0 for the other records. A character that is typed by its number arrives when Alt is released.
wchar_t typed_in(const INPUT_RECORD& record) {
  if (record.EventType != KEY_EVENT) return 0;
  const KEY_EVENT_RECORD& key = record.Event.KeyEvent;
  return key.bKeyDown != 0 || key.wVirtualKeyCode == VK_MENU ? key.uChar.UnicodeChar : 0;
}

// Nothing for a record that is no event.
std::optional<Terminal::Event> read_key(DWORD milliseconds) {
  const std::array awaited{ignored_control_c_event(), keyboard()};
  const DWORD outcome = WaitForMultipleObjectsEx(awaited.size(), awaited.data(), FALSE, milliseconds, TRUE);
  if (outcome == WAIT_TIMEOUT) return Terminal::Event::timeout;
  if (outcome == WAIT_IO_COMPLETION) return Terminal::Event::other_signal;
  if (outcome == WAIT_OBJECT_0) return Terminal::Event::interrupt;
  INPUT_RECORD record{};
  DWORD count = 0;
  if (ReadConsoleInputW(keyboard(), &record, 1, &count) == 0)
    return GetLastError() == ERROR_OPERATION_ABORTED ? Terminal::Event::other_signal : Terminal::Event::end;
  if (record.EventType == WINDOW_BUFFER_SIZE_EVENT) return Terminal::Event::resize;
  wchar_t unit = typed_in(record);
  if (unit == control_c) return Terminal::Event::interrupt;
  // The editor takes a line feed for Enter. Ctrl-Z ends input here, as Ctrl-D does elsewhere.
  unit = unit == L'\r' ? L'\n' : unit == L'\n' ? L'\r' : unit == control_z ? control_d : unit;
  for (WORD turn = 0; unit != 0 && turn < std::max<WORD>(record.Event.KeyEvent.wRepeatCount, 1); ++turn)
    add_typed(unit);
  return std::nullopt;
}

std::optional<Terminal::Event> read_console_line() {
  std::array<wchar_t, 4096> line{};
  DWORD count = 0;
  SetLastError(0);
  const bool is_read = ReadConsoleW(keyboard(), line.data(), line.size(), &count, nullptr) != 0;
  if (count == 0 && GetLastError() == ERROR_OPERATION_ABORTED) {
    // Ctrl-C breaks the read a moment before its handler runs.
    constexpr DWORD longest_delay = 200;
    const bool is_control_c = WaitForSingleObject(ignored_control_c_event(), longest_delay) == WAIT_OBJECT_0;
    return is_control_c ? Terminal::Event::interrupt : Terminal::Event::other_signal;
  }
  if (!is_read || count == 0 || line[0] == control_z) return Terminal::Event::end;
  for (const wchar_t unit : std::wstring_view(line.data(), count)) {
    if (unit != L'\r') add_typed(unit);
  }
  return std::nullopt;
}

}  // namespace

Terminal::Terminal(Mode mode) : mode_(mode) {
  ConsoleState& state = console_state();
  state.ignored.emplace();
  if (mode_ == Mode::lines) return;
  GetConsoleMode(keyboard(), &state.usual_mode);
  constexpr DWORD cooked = ENABLE_LINE_INPUT | ENABLE_ECHO_INPUT | ENABLE_PROCESSED_INPUT;
  SetConsoleMode(keyboard(), (state.usual_mode & ~cooked) | ENABLE_WINDOW_INPUT | ENABLE_VIRTUAL_TERMINAL_INPUT);
  write("\033[?2004h");
}

Terminal::~Terminal() {
  if (mode_ == Mode::keys) {
    write("\033[?7h\033[?2004l");
    SetConsoleMode(keyboard(), console_state().usual_mode);
  }
  console_state().ignored.reset();
}

Terminal::Event Terminal::next(std::string& input, std::size_t most, std::optional<std::chrono::milliseconds> timeout) {
  std::string& unread = console_state().unread;
  const DWORD milliseconds = timeout ? static_cast<DWORD>(timeout->count()) : INFINITE;
  while (unread.empty()) {
    if (const auto event = mode_ == Mode::keys ? read_key(milliseconds) : read_console_line()) return *event;
  }
  input = unread.substr(0, most);
  unread.erase(0, most);
  return Event::input;
}

// Windows has no job control, so `next` never asks for this.
void Terminal::suspend() {}

bool Terminal::has_input() {
  std::array<INPUT_RECORD, 64> records{};
  DWORD count = 0;
  PeekConsoleInputW(keyboard(), records.data(), records.size(), &count);
  return !console_state().unread.empty() || std::any_of(records.begin(), records.begin() + count, typed_in);
}

TerminalSize Terminal::size() {
  CONSOLE_SCREEN_BUFFER_INFO buffer{};
  if (GetConsoleScreenBufferInfo(screen(), &buffer) == 0) return {};
  return {buffer.dwSize.X, buffer.srWindow.Bottom - buffer.srWindow.Top + 1};
}

void Terminal::write(std::string_view text) {
  const std::wstring wide = widen(text, CP_UTF8);
  DWORD count = 0;
  WriteConsoleW(screen(), wide.data(), static_cast<DWORD>(wide.size()), &count, nullptr);
}

}  // namespace perigee::platform
