// The signals are blocked except inside ppoll, so none can slip in between a check and the wait.
#include "cmd/shell/repl/keyboard.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>

namespace perigee::shell {
namespace {

constexpr std::array keyboard_signals{SIGINT, SIGTSTP, SIGWINCH};
constexpr std::size_t suspend_index = 1;

volatile std::sig_atomic_t noted_signal = 0;

void note_signal(int signal) {
  if (noted_signal != SIGINT) noted_signal = signal;
}

}  // namespace

Keyboard::Keyboard() {
  struct sigaction action{};
  action.sa_handler = note_signal;
  sigemptyset(&action.sa_mask);
  for (const int signal : keyboard_signals) sigaddset(&action.sa_mask, signal);
  sigprocmask(SIG_BLOCK, &action.sa_mask, &previous_mask_);
  for (std::size_t i = 0; i < keyboard_signals.size(); ++i)
    sigaction(keyboard_signals[i], &action, &previous_actions_[i]);
}

Keyboard::~Keyboard() {
  for (std::size_t i = 0; i < keyboard_signals.size(); ++i)
    sigaction(keyboard_signals[i], &previous_actions_[i], nullptr);
  sigprocmask(SIG_SETMASK, &previous_mask_, nullptr);
}

Keyboard::Event Keyboard::next(char& byte) {
  while (true) {
    noted_signal = 0;
    pollfd input{.fd = STDIN_FILENO, .events = POLLIN, .revents = 0};
    if (ppoll(&input, 1, nullptr, &previous_mask_) < 0) {
      if (errno != EINTR) return Event::end;
      switch (noted_signal) {
        case SIGINT: return Event::interrupt;
        case SIGTSTP: return Event::suspend;
        case SIGWINCH: return Event::resize;
        default: return Event::other_signal;
      }
    }
    const ssize_t count = read(STDIN_FILENO, &byte, 1);
    if (count == 1) return Event::byte;
    if (count < 0 && errno == EINTR) return Event::other_signal;
    if (count == 0 || errno != EAGAIN) return Event::end;
  }
}

void Keyboard::suspend() {
  struct sigaction noting{};
  sigset_t blocked{};
  sigaction(SIGTSTP, &previous_actions_[suspend_index], &noting);
  std::raise(SIGTSTP);
  sigprocmask(SIG_SETMASK, &previous_mask_, &blocked);
  sigprocmask(SIG_SETMASK, &blocked, nullptr);
  sigaction(SIGTSTP, &noting, nullptr);
}

}  // namespace perigee::shell
