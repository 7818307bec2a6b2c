// Reads standard input, a terminal, with the signals that can arrive meanwhile as events of their own.
#pragma once

#include <array>
#include <csignal>
#include <cstdint>

namespace perigee::shell {

// Handles Ctrl-C, Ctrl-Z and resizing while in scope. It takes one byte at a time, so that what was typed ahead is
// still there for the code that runs next.
class Keyboard {
 public:
  enum class Event : std::uint8_t { byte, end, interrupt, suspend, resize, other_signal };

  Keyboard();
  Keyboard(const Keyboard&) = delete;
  Keyboard& operator=(const Keyboard&) = delete;
  ~Keyboard();

  Event next(char& byte);

  // Stops the process as Ctrl-Z would have, and returns when it goes on.
  void suspend();

 private:
  sigset_t previous_mask_{};
  std::array<struct sigaction, 3> previous_actions_{};
};

}  // namespace perigee::shell
