// What the libraries tell the program that runs the state, such as the `lua` command.
#pragma once

#include <cerrno>
#include <csignal>
#include <functional>

#include "vm/runtime/state.h"

namespace perigee {

struct Host : Attachment {
  // Output that was lost where the script could not see that, or commonly does not look.
  struct LostOutput {
    int error = 0;
    bool is_standard_output = false;
  };

  void note_lost_output(LostOutput loss) {
    // Nobody wanted the output if its reader has gone or the descriptor was closed, and a signal has its own effect.
    const bool matters = loss.error != EPIPE && loss.error != EBADF && loss.error != EINTR;
    if (matters && lost_output.error == 0) lost_output = loss;
  }

  LostOutput lost_output;

  // Why the last chunk that failed to load did so. It has no chunk.
  LoadResult load_failure;

  // Set while a builtin waits for a child process. No signal ends that wait, but the state is at rest.
  volatile std::sig_atomic_t is_waiting_for_child = 0;

  // Runs where an interrupt is served. If it gives true, Ctrl-C raises no error.
  std::function<bool()> on_control_c;
  // os.exit passes its status through this, just before the process ends.
  std::function<int(int status)> on_exit;
};

// Runs `wait`, which is `system` or `pclose`, and returns its status.
template <typename Wait>
int wait_for_child(State& state, Wait wait) {
  Host& host = state.attachment<Host>();
  host.is_waiting_for_child = 1;
  const int status = wait();
  host.is_waiting_for_child = 0;
  return status;
}

}  // namespace perigee
