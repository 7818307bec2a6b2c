#include "vm/tools/debugger/mailbox.h"

#include <atomic>

#include "vm/interpreter/tracing.h"

namespace perigee::tools {

// State::interrupt could write the fast handlers over those of a hook that the program sets meanwhile. This writes
// only the general handler, which is right at any time.
void Mailbox::post(Task task) {
  const std::scoped_lock lock(mutex_);
  tasks_.push_back(std::move(task));
  has_task_.notify_one();
  state_.interrupt_flags.set(InterruptFlags::Reason::interrupt, true);
  for (Handler& handler : state_.dispatch) std::atomic_ref(handler).store(trace_instruction, std::memory_order_relaxed);
}

void Mailbox::run_all() {
  while (const Task task = take(false)) task();
}

void Mailbox::wait_and_run_one() { take(true)(); }

// The program may have served the interrupt while `post` was still filling the table.
void Mailbox::leave_for_later() {
  const std::scoped_lock lock(mutex_);
  state_.engine->update_dispatch();
}

Mailbox::Task Mailbox::take(bool waits) {
  leave_for_later();
  std::unique_lock lock(mutex_);
  if (waits) has_task_.wait(lock, [this] { return !tasks_.empty(); });
  if (tasks_.empty()) return nullptr;
  Task task = std::move(tasks_.front());
  tasks_.pop_front();
  return task;
}

}  // namespace perigee::tools
