// The interval timers, which macOS has too. A process has one of each kind, so the later one takes its place.
#include "vm/platform/timers.h"

#include <sys/time.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

namespace perigee::platform {
namespace {

// What the profiler's signal handler needs, in microseconds of processor time.
constinit std::atomic<std::int64_t> profiling_period = 1;
constinit std::atomic<std::int64_t> time_counted = 0;

std::int64_t processor_microseconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::int64_t{time.tv_sec} * 1'000'000 + time.tv_nsec / 1000;
}

timeval as_timeval(std::chrono::microseconds time) {
  return {static_cast<std::time_t>(time.count() / 1'000'000), static_cast<suseconds_t>(time.count() % 1'000'000)};
}

bool start_interval_timer(int kind, int signal, std::chrono::microseconds first, std::chrono::microseconds period) {
  sigset_t signals{};
  sigemptyset(&signals);
  sigaddset(&signals, signal);
  sigprocmask(SIG_UNBLOCK, &signals, nullptr);
  const itimerval times{as_timeval(period), as_timeval(first)};
  return setitimer(kind, &times, nullptr) == 0;
}

}  // namespace

std::optional<Timer> Timer::of_real_time(std::chrono::microseconds first, std::chrono::microseconds period) {
  if (!start_interval_timer(ITIMER_REAL, SIGALRM, first, period)) return std::nullopt;
  return Timer(reinterpret_cast<void*>(ITIMER_REAL));
}

std::optional<Timer> Timer::of_thread_time(std::chrono::microseconds period) {
  profiling_period = period.count();
  time_counted = processor_microseconds();
  if (!start_interval_timer(ITIMER_PROF, SIGPROF, period, period)) return std::nullopt;
  return Timer(reinterpret_cast<void*>(ITIMER_PROF));
}

// The signal does not say how many periods the system has let pass, so the clock has to.
int Timer::periods_in(const void* /*signal_details*/) {
  const std::int64_t periods = (processor_microseconds() - time_counted) / profiling_period;
  if (periods <= 0) return 0;
  time_counted += periods * profiling_period;
  return static_cast<int>(periods);
}

void Timer::stop() const {
  const itimerval never{};
  setitimer(static_cast<int>(reinterpret_cast<std::intptr_t>(identity_)), &never, nullptr);
}

}  // namespace perigee::platform
