// These are the kernel's own calls. An older glibc has its functions in a further library, which every start would have
// to load, and the C libraries do not agree on how to name a thread.
#include "vm/platform/timers.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdint>
#include <ctime>

namespace perigee::platform {
namespace {

struct TimerEvent {
  void* value = nullptr;
  int signal = 0;
  int delivery = 0;
  int thread = 0;
  std::array<int, 11> unused{};
};
static_assert(sizeof(TimerEvent) == sizeof(sigevent));

timespec as_timespec(std::chrono::microseconds time) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  return {seconds.count(), std::chrono::nanoseconds(time - seconds).count()};
}

std::optional<void*> start_kernel_timer(clockid_t clock, TimerEvent event, itimerspec times) {
  sigset_t signal{};
  sigemptyset(&signal);
  sigaddset(&signal, event.signal);
  sigprocmask(SIG_UNBLOCK, &signal, nullptr);
  int timer = 0;
  if (syscall(SYS_timer_create, clock, &event, &timer) != 0) return std::nullopt;
  if (syscall(SYS_timer_settime, timer, 0, &times, nullptr) != 0) return std::nullopt;
  return reinterpret_cast<void*>(std::intptr_t{timer});
}

}  // namespace

std::optional<Timer> Timer::of_real_time(std::chrono::microseconds first, std::chrono::microseconds period) {
  const auto timer = start_kernel_timer(CLOCK_MONOTONIC, {.signal = SIGALRM, .delivery = SIGEV_SIGNAL},
                                        {as_timespec(period), as_timespec(first)});
  return timer ? std::optional(Timer(*timer)) : std::nullopt;
}

std::optional<Timer> Timer::of_thread_time(std::chrono::microseconds period) {
  const TimerEvent event{
      .signal = SIGPROF, .delivery = SIGEV_THREAD_ID, .thread = static_cast<int>(syscall(SYS_gettid))};
  const auto timer = start_kernel_timer(CLOCK_THREAD_CPUTIME_ID, event, {as_timespec(period), as_timespec(period)});
  return timer ? std::optional(Timer(*timer)) : std::nullopt;
}

// The kernel may look at the timer less often than it expires.
int Timer::periods_in(const void* signal_details) {
  const auto& details = *static_cast<const siginfo_t*>(signal_details);
  return details.si_code == SI_TIMER ? 1 + details.si_overrun : 0;
}

void Timer::stop() const { syscall(SYS_timer_delete, identity_); }

}  // namespace perigee::platform
