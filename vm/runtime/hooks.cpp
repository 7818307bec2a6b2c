#include "vm/runtime/hooks.h"

#include "vm/runtime/coroutines.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/shared_hook.h"

namespace perigee {

void set_hook(Thread& thread, Hook hook) noexcept {
  Thread& owner = hook_owner(thread);
  owner.hook = hook.function != nullptr && hook.mask != 0 ? hook : Hook();
  owner.restart_countdown();
  if (&owner == &hook_owner(*thread.state.thread)) thread.state.update_hooks();
}

void run_hook(Thread& thread, HookEvent event, int line, int first, int count) {
  adopt_shared_hook(thread);
  if (thread.is_in_hook || thread.hook.function == nullptr) return;
  State& state = thread.state;
  const std::uint32_t top = thread.index_of(thread.top);
  const Transfer outer = std::exchange(state.transfer, {&thread, thread.index_of(thread.base), first, count});
  // After an error, the record of the call that catches it puts this back.
  thread.is_in_hook = true;
  thread.hook.function(thread, event, line);
  thread.is_in_hook = false;
  state.transfer = outer;
  thread.top = thread.stack + top;
}

void yield_from_hook(Thread& thread) {
  require_yieldable(thread);
  thread.has_yielded_in_hook = true;
}

void serve_interrupt(Thread& thread) {
  State& state = thread.state;
  state.interrupt_flags.set(InterruptFlags::Reason::interrupt, false);
  state.engine->update_dispatch();
  const Unwinding unwinding(state);
  if (state.on_interrupt) state.on_interrupt(thread);
}

}  // namespace perigee
