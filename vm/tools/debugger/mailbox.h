// Passes work from another native thread to the one that runs the program.
//
// No signal is involved, so no system call of the program is cut short. A program that is blocked does the work
// before its next instruction.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>

#include "vm/runtime/state.h"

namespace perigee::tools {

class Mailbox {
 public:
  using Task = std::function<void()>;

  explicit Mailbox(State& state) : state_(state) {}

  // For any thread. It interrupts the state.
  void post(Task task);

  // For the program's thread. State::on_interrupt must call one of these three.
  void run_all();
  void wait_and_run_one();
  void leave_for_later();

 private:
  Task take(bool waits);

  State& state_;
  std::mutex mutex_;
  std::condition_variable has_task_;
  std::deque<Task> tasks_;
};

}  // namespace perigee::tools
