// Debug hooks and interrupts: host code that runs between two instructions.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

// A hook without a function or without events is no hook. A signal handler may call this.
void set_hook(Thread& thread, Hook hook) noexcept;

// Runs the thread's hook for its newest frame, unless a hook is running already. `first` and `count` are the values
// that a call or a return transfers.
void run_hook(Thread& thread, HookEvent event, int line = -1, int first = 0, int count = 0);

// Runs the count hook if this instruction is the one that it waits for.
inline void count_instruction(Thread& thread) {
  if ((thread.hook.mask & Hook::on_count) == 0 || thread.is_in_hook || --thread.hook_countdown > 0) return;
  thread.restart_countdown();
  if (thread.hook.count > 0) run_hook(thread, HookEvent::count);
}

// For a line or count hook, which must then return: suspends the coroutine before the instruction.
void yield_from_hook(Thread& thread);

void serve_interrupt(Thread& thread);

// For builtins that can run long. May raise an error, and does not collect.
inline void poll_interrupt(Thread& thread) {
  if (thread.state.interrupt_flags.has(InterruptFlags::Reason::interrupt)) [[unlikely]]
    serve_interrupt(thread);
}

}  // namespace perigee
