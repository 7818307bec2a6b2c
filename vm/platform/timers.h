// Timers that send a signal again and again.
#pragma once

#include <chrono>
#include <optional>

namespace perigee::platform {

// It ends when the process turns into another program, and a child does not inherit it.
class Timer {
 public:
  // Each unblocks its signal, whose handler is set already. Nothing, with errno set, if the system refuses.
  // SIGALRM, by the clock on the wall.
  static std::optional<Timer> of_real_time(std::chrono::microseconds first, std::chrono::microseconds period);
  // SIGPROF, by the processor time of this thread, and to this thread alone.
  static std::optional<Timer> of_thread_time(std::chrono::microseconds period);

  // For how many periods a signal stands, from the second argument of its handler. 0 if no timer has sent it.
  static int periods_in(const void* signal_details);

  void stop() const;

 private:
  explicit Timer(void* identity) : identity_(identity) {}

  void* identity_;
};

}  // namespace perigee::platform
