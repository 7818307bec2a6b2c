#include "vm/platform/signals.h"

#include <array>
#include <atomic>
#include <csignal>
#include <cstdlib>

#include "vm/platform/timers.h"

namespace perigee::platform {
namespace {

constexpr std::array end_requests{SIGTERM, SIGHUP, SIGPIPE};

constinit std::atomic<TickHandler> tick_handler = nullptr;

// Without SA_RESTART, so that the signal breaks a blocked system call.
void set_handler(int signal, SignalHandler handler, int flags = 0) {
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = flags;
  sigemptyset(&action.sa_mask);
  sigaction(signal, &action, nullptr);
}

void replace_end_handlers(SignalHandler old_handler, SignalHandler new_handler) {
  for (const int signal : end_requests) {
    struct sigaction action{};
    if (sigaction(signal, nullptr, &action) == 0 && action.sa_handler == old_handler) set_handler(signal, new_handler);
  }
}

}  // namespace

void catch_control_c(SignalHandler handler) {
  handler != nullptr ? set_handler(SIGINT, handler, SA_RESETHAND) : set_handler(SIGINT, SIG_DFL);
}

struct IgnoredControlC::Earlier {
  struct sigaction action{};
};

IgnoredControlC::IgnoredControlC() : earlier_(std::make_shared<Earlier>()) {
  sigaction(SIGINT, nullptr, &earlier_->action);
  set_handler(SIGINT, SIG_IGN);
}

IgnoredControlC::~IgnoredControlC() { sigaction(SIGINT, &earlier_->action, nullptr); }

void catch_alarms(SignalHandler handler) { set_handler(SIGALRM, handler, SA_NODEFER); }

std::function<void()> catch_profile_ticks(TickHandler handler) {
  const TickHandler earlier_handler = tick_handler.exchange(handler);
  struct sigaction action{};
  action.sa_sigaction = [](int /*signal*/, siginfo_t* details, void* context) {
    if (const int periods = Timer::periods_in(details)) tick_handler.load()(periods, context);
  };
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigemptyset(&action.sa_mask);
  struct sigaction earlier{};
  sigaction(SIGPROF, &action, &earlier);
  return [earlier, earlier_handler] {
    sigaction(SIGPROF, &earlier, nullptr);
    if (earlier_handler != nullptr) tick_handler = earlier_handler;
  };
}

void catch_end_requests(SignalHandler handler) { replace_end_handlers(SIG_DFL, handler); }

void release_end_requests(SignalHandler handler) { replace_end_handlers(handler, SIG_DFL); }

void end_by_signal(int signal) {
  set_handler(signal, SIG_DFL);
  sigset_t only{};
  sigemptyset(&only);
  sigaddset(&only, signal);
  sigprocmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(signal);
  // The first process of a container is not ended by a signal that it has no handler for.
  constexpr int status_of_signals = 128;
  std::_Exit(status_of_signals + signal);
}

void exit_at_once(int status) { std::_Exit(status); }

void catch_crashes(SignalHandler handler) {
  for (const int signal : {SIGSEGV, SIGBUS, SIGABRT}) set_handler(signal, handler);
}

}  // namespace perigee::platform
