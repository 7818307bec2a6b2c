// What interrupts a command from outside. A handler runs in the middle of whatever the main thread does, and then a
// system call in which that thread is blocked fails.
//
// Windows has no signals. There a handler runs on another thread, while the main one is suspended.
#pragma once

#include <functional>
#include <memory>

namespace perigee::platform {

using SignalHandler = void (*)(int signal);

// For the next Ctrl-C only. After that, or with null, Ctrl-C ends the process.
void catch_control_c(SignalHandler handler);

class IgnoredControlC {
 public:
  IgnoredControlC();
  IgnoredControlC(const IgnoredControlC&) = delete;
  IgnoredControlC& operator=(const IgnoredControlC&) = delete;
  ~IgnoredControlC();

 private:
  struct Earlier;
  std::shared_ptr<Earlier> earlier_;
};

// For Timer::of_real_time. A tick interrupts the handler of an earlier one too.
void catch_alarms(SignalHandler handler);

// For Timer::of_thread_time. These ticks break no system call. `context` is for interrupted_address.
using TickHandler = void (*)(int periods, const void* context);
// Gives a function that brings the earlier handler back.
std::function<void()> catch_profile_ticks(TickHandler handler);

// Requests to end: SIGTERM, SIGHUP and SIGPIPE, or on Windows Ctrl-Break and the closing of the console. One that is
// ignored or has another handler stays so.
void catch_end_requests(SignalHandler handler);
void release_end_requests(SignalHandler handler);
// Ends the process as that request does by default.
[[noreturn]] void end_by_signal(int signal);

// As `_Exit` does: no file is flushed. A handler may call it.
[[noreturn]] void exit_at_once(int status);

// Faults and `abort`.
void catch_crashes(SignalHandler handler);

}  // namespace perigee::platform
