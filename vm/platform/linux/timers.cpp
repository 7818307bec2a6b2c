#include "vm/platform/timers.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <ctime>

namespace perigee::platform {
namespace {

timespec as_timespec(std::chrono::microseconds time) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  return {seconds.count(), std::chrono::nanoseconds(time - seconds).count()};
}

bool start(clockid_t clock, sigevent event, itimerspec times, timer_t& timer) {
  sigset_t signal{};
  sigemptyset(&signal);
  sigaddset(&signal, event.sigev_signo);
  sigprocmask(SIG_UNBLOCK, &signal, nullptr);
  return timer_create(clock, &event, &timer) == 0 && timer_settime(timer, 0, &times, nullptr) == 0;
}

}  // namespace

std::optional<Timer> Timer::of_real_time(std::chrono::microseconds first, std::chrono::microseconds period) {
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = SIGALRM;
  timer_t timer{};
  if (!start(CLOCK_MONOTONIC, event, {as_timespec(period), as_timespec(first)}, timer)) return std::nullopt;
  return Timer(timer);
}

std::optional<Timer> Timer::of_thread_time(std::chrono::microseconds period) {
  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = SIGPROF;
  event._sigev_un._tid = static_cast<pid_t>(syscall(SYS_gettid));  // glibc has the function from 2.30 on
  timer_t timer{};
  if (!start(CLOCK_THREAD_CPUTIME_ID, event, {as_timespec(period), as_timespec(period)}, timer)) return std::nullopt;
  return Timer(timer);
}

// The kernel may look at the timer less often than it expires.
int Timer::periods_in(const void* signal_details) {
  const auto& details = *static_cast<const siginfo_t*>(signal_details);
  return details.si_code == SI_TIMER ? 1 + details.si_overrun : 0;
}

void Timer::stop() const { timer_delete(identity_); }

}  // namespace perigee::platform
