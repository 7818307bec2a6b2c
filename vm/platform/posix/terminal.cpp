// The signals that are events are blocked except inside pselect, so none can slip in between a check and the wait.
#include "vm/platform/terminal.h"

#include <poll.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <clocale>
#include <csignal>
#include <cwchar>

namespace perigee::platform {
namespace {

// In the order of their importance, for when several arrive together.
constexpr std::array event_signals{SIGINT, SIGTSTP, SIGCONT, SIGWINCH};
constexpr std::array signal_events{Terminal::Event::interrupt, Terminal::Event::suspend, Terminal::Event::resumed,
                                   Terminal::Event::resize};
constexpr std::size_t suspend_index = 1;

// By default, every other signal ends the process.
constexpr std::array harmless_signals{SIGCHLD, SIGCONT, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH};

// Signals and the terminal belong to the process, so this does too.
struct TerminalState {
  termios usual_settings;
  sigset_t usual_mask;
  std::array<struct sigaction, event_signals.size()> usual_actions;
  volatile std::sig_atomic_t noted_signals;  // a bit for each of event_signals
};

constinit TerminalState terminal_state{};

void note_terminal_signal(int signal) {
  for (std::size_t i = 0; i < event_signals.size(); ++i) {
    if (event_signals[i] == signal) terminal_state.noted_signals = terminal_state.noted_signals | 1 << i;
  }
}

bool has_pending_interrupt() {
  sigset_t pending{};
  return sigpending(&pending) == 0 && sigismember(&pending, SIGINT) == 1 &&
         sigismember(&terminal_state.usual_mask, SIGINT) == 0;
}

void apply_terminal_settings(const termios& settings) {
  while (tcsetattr(STDIN_FILENO, TCSANOW, &settings) != 0 && errno == EINTR) continue;
}

void replace_terminal_handlers(void (*old_handler)(int), void (*new_handler)(int)) {
  for (int signal = 1; signal < NSIG; ++signal) {
    if (signal == SIGKILL || std::ranges::count(harmless_signals, signal) != 0) continue;
    struct sigaction action{};
    if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler != old_handler) continue;
    action.sa_handler = new_handler;
    action.sa_flags = SA_RESETHAND;
    sigaction(signal, &action, nullptr);
  }
}

void restore_terminal_and_die(int signal);

void enter_terminal_key_mode() {
  replace_terminal_handlers(SIG_DFL, restore_terminal_and_die);
  termios settings = terminal_state.usual_settings;
  settings.c_lflag &= ~(ICANON | ECHO | IEXTEN);
  settings.c_iflag &= ~(IXON | ISTRIP | IGNCR);
  // Enter must arrive as a line feed, in case it was typed ahead for code that reads a line. Swapping the two keeps a
  // pasted CR LF distinct from an empty line.
  settings.c_iflag |= ICRNL | INLCR;
  settings.c_cc[VMIN] = 1;
  settings.c_cc[VTIME] = 0;
  apply_terminal_settings(settings);
  Terminal::write("\033[?2004h");
}

void leave_terminal_key_mode() {
  apply_terminal_settings(terminal_state.usual_settings);
  // Ctrl-C discards pending output, which may have been about to turn wrapping back on.
  Terminal::write("\033[?7h\033[?2004l");
  replace_terminal_handlers(restore_terminal_and_die, SIG_DFL);
}

// The signal's action is the default one again by now.
void restore_terminal_and_die(int signal) {
  // In the background the terminal is the shell's, and touching it would stop the process.
  if (const pid_t owner = tcgetpgrp(STDIN_FILENO); owner < 0 || owner == getpgrp()) {
    Terminal::write("\r\n\033[J");
    leave_terminal_key_mode();
  }
  std::raise(signal);
}

}  // namespace

Terminal::Terminal(Mode mode) : mode_(mode) {
  // In the background, this stops the process until the terminal is ours, and so its settings are not the shell's.
  tcdrain(STDIN_FILENO);
  struct sigaction action{};
  action.sa_handler = note_terminal_signal;
  sigemptyset(&action.sa_mask);
  for (const int signal : event_signals) sigaddset(&action.sa_mask, signal);
  sigprocmask(SIG_BLOCK, &action.sa_mask, &terminal_state.usual_mask);
  for (std::size_t i = 0; i < event_signals.size(); ++i)
    sigaction(event_signals[i], &action, &terminal_state.usual_actions[i]);
  if (mode_ == Mode::lines) return;
  tcgetattr(STDIN_FILENO, &terminal_state.usual_settings);
  enter_terminal_key_mode();
}

Terminal::~Terminal() {
  if (mode_ == Mode::keys) leave_terminal_key_mode();
  for (std::size_t i = 0; i < event_signals.size(); ++i)
    sigaction(event_signals[i], &terminal_state.usual_actions[i], nullptr);
  sigprocmask(SIG_SETMASK, &terminal_state.usual_mask, nullptr);
}

Terminal::Event Terminal::next(std::string& input, std::size_t most, std::optional<std::chrono::milliseconds> timeout) {
  const auto milliseconds = timeout ? timeout->count() : 0;
  const timespec limit{milliseconds / 1000, milliseconds % 1000 * 1'000'000};
  while (true) {
    terminal_state.noted_signals = 0;
    fd_set keyboard;
    FD_ZERO(&keyboard);
    FD_SET(STDIN_FILENO, &keyboard);
    int ready =
        pselect(STDIN_FILENO + 1, &keyboard, nullptr, nullptr, timeout ? &limit : nullptr, &terminal_state.usual_mask);
    // pselect prefers input to a signal, but Ctrl-C must take effect before the keys that were typed after it.
    if (ready > 0 && has_pending_interrupt()) ready = sigsuspend(&terminal_state.usual_mask);
    if (ready == 0) return Event::timeout;
    if (ready < 0) {
      if (errno != EINTR) return Event::end;
      for (std::size_t i = 0; i < signal_events.size(); ++i) {
        if ((terminal_state.noted_signals & 1 << i) == 0) continue;
        if (signal_events[i] == Event::resumed && mode_ == Mode::keys) enter_terminal_key_mode();
        return signal_events[i];
      }
      return Event::other_signal;
    }
    input.resize(most);
    const ssize_t count = read(STDIN_FILENO, input.data(), most);
    input.resize(count > 0 ? count : 0);
    if (count > 0) return Event::input;
    if (count < 0 && errno == EINTR) return Event::other_signal;
    if (count == 0 || errno != EAGAIN) return Event::end;
  }
}

void Terminal::suspend() {
  if (mode_ == Mode::keys) leave_terminal_key_mode();
  struct sigaction noting{};
  sigset_t blocked{};
  sigaction(SIGTSTP, &terminal_state.usual_actions[suspend_index], &noting);
  std::raise(SIGTSTP);
  sigprocmask(SIG_SETMASK, &terminal_state.usual_mask, &blocked);
  while (tcdrain(STDIN_FILENO) != 0 && errno == EINTR) continue;  // after `bg`, waits for `fg`
  sigprocmask(SIG_SETMASK, &blocked, nullptr);
  sigaction(SIGTSTP, &noting, nullptr);
  if (mode_ == Mode::lines) return;
  tcgetattr(STDIN_FILENO, &terminal_state.usual_settings);
  enter_terminal_key_mode();
}

bool Terminal::has_input() {
  pollfd input{.fd = STDIN_FILENO, .events = POLLIN, .revents = 0};
  return poll(&input, 1, 0) > 0;
}

TerminalSize Terminal::size() {
  winsize size{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0 || size.ws_row == 0) return {};
  return {size.ws_col, size.ws_row};
}

void Terminal::write(std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = ::write(STDOUT_FILENO, text.data(), text.size());
    if (count >= 0) {
      text.remove_prefix(count);
    } else if (errno == EAGAIN) {
      pollfd output{.fd = STDOUT_FILENO, .events = POLLOUT, .revents = 0};
      poll(&output, 1, -1);
    } else if (errno != EINTR) {
      return;
    }
  }
}

int Terminal::columns_of(char32_t character) {
  // The process's own locale is for Lua code to choose.
  static auto* const unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  auto* const previous = uselocale(unicode);
  const int columns = wcwidth(static_cast<wchar_t>(character));
  uselocale(previous);
  return columns;
}

}  // namespace perigee::platform
