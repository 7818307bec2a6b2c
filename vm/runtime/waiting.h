// Lets a debugger stop a program in the middle of a wait, which may otherwise be long in coming to an instruction.
#pragma once

#include <functional>

#include "vm/runtime/hooks.h"

namespace perigee {

struct WaitObserver : Attachment {
  // Runs on top of the waiting builtin's frame, like a hook.
  std::function<void(Thread&)> on_wait;
};

// Between the parts of a wait. Unlike poll_interrupt, this may run any Lua code, and so collect.
inline void poll_while_waiting(Thread& thread) {
  poll_interrupt(thread);
  if (thread.state.monitor == nullptr) return;
  if (const auto& on_wait = thread.state.attachment<WaitObserver>().on_wait) on_wait(thread);
}

}  // namespace perigee
