// Setting what a signal does.
#pragma once

#include <csignal>

namespace perigee::shell {

// Without SA_RESTART, so that the signal breaks a blocked system call.
inline void set_handler(int signal, void (*handler)(int), int flags = 0) {
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = flags;
  sigemptyset(&action.sa_mask);
  sigaction(signal, &action, nullptr);
}

}  // namespace perigee::shell
