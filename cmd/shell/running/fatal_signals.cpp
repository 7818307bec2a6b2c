// The signal interrupts the state, and starts a timer whose ticks go on breaking blocked calls. If the state does not
// respond, as in a C function that retries its wait, the timer's handler writes the reports itself.
#include "cmd/shell/running/fatal_signals.h"

#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdlib>

#include "cmd/shell/running/signal_handler.h"
#include "vm/platform/timers.h"
#include "vm/stdlib/host.h"

namespace perigee::shell {
namespace {

constexpr std::array fatal_signals{SIGTERM, SIGHUP, SIGPIPE};
constexpr std::chrono::milliseconds reminder_period{20};
constexpr int reminders_for_state = 25;
constexpr int reminders_for_reports = time_for_reports / reminder_period;

// What the handlers need.
struct Ending {
  State* state = nullptr;
  const Host* host = nullptr;
  std::function<int(int)>* write_reports = nullptr;  // null unless signals are caught
  const std::atomic<int>* pending_work = nullptr;
  pid_t process = 0;
  std::atomic<int> signal = 0;  // the first that came
  std::atomic<int> reminders = 0;
  std::atomic<bool> is_writing = false;
};

constinit Ending ending;

[[noreturn]] void end_by(int signal) {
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

void on_reminder(int /*signal*/) {
  const int reminders = ++ending.reminders;
  if (reminders >= reminders_for_reports) end_by(ending.signal);
  if (ending.is_writing) return;
  if (reminders >= reminders_for_state || ending.host->is_waiting_for_child != 0) write_reports_now();
}

void on_fatal_signal(int signal) {
  // A child that a C module has forked has no reports.
  if (getpid() != ending.process) end_by(signal);
  if (ending.pending_work != nullptr && *ending.pending_work == 0 && ending.signal == 0) end_by(signal);
  // One signal often comes twice, as from `timeout`, which also signals the process group.
  if (int none = 0; !ending.signal.compare_exchange_strong(none, signal)) return;
  const int error = errno;
  ending.state->interrupt();
  set_handler(SIGALRM, on_reminder, SA_NODEFER);
  if (!platform::Timer::of_real_time(reminder_period, reminder_period)) write_reports_now();
  errno = error;
}

void on_crash(int /*signal*/) {
  if (ending.signal != 0) end_by(ending.signal);
  std::_Exit(EXIT_FAILURE);
}

bool has_handler(int signal, void (*handler)(int)) {
  struct sigaction action{};
  return sigaction(signal, nullptr, &action) == 0 && action.sa_handler == handler;
}

}  // namespace

void catch_fatal_signals(State& state, std::function<int(int status)> write_reports,
                         const std::atomic<int>* pending_work) {
  struct Writer : Attachment {
    std::function<int(int)> write_reports;
  };
  ending.state = &state;
  ending.host = &state.attachment<Host>();
  ending.write_reports = &(state.attachment<Writer>().write_reports = std::move(write_reports));
  ending.pending_work = pending_work;
  ending.process = getpid();
  for (const int signal : fatal_signals) {
    if (has_handler(signal, SIG_DFL)) set_handler(signal, on_fatal_signal);
  }
}

bool has_fatal_signal() { return ending.signal != 0; }

void serve_fatal_signal() {
  if (has_fatal_signal() && ending.write_reports != nullptr) (*ending.write_reports)(EXIT_FAILURE);
}

void write_reports_now() {
  if (ending.write_reports == nullptr || ending.is_writing) return;
  // The interrupted code is nearly always in a system call. If it is in malloc instead, the process must still end as
  // it was told to.
  for (const int signal : {SIGSEGV, SIGBUS, SIGABRT}) set_handler(signal, on_crash);
  (*ending.write_reports)(EXIT_FAILURE);
}

bool are_reports_being_written() { return ending.is_writing; }

WritingReports::WritingReports() { ending.is_writing = ending.write_reports != nullptr; }

WritingReports::~WritingReports() {
  if (ending.write_reports == nullptr) return;
  for (const int signal : fatal_signals) {
    if (has_handler(signal, on_fatal_signal) && !has_fatal_signal()) set_handler(signal, SIG_DFL);
  }
  if (has_fatal_signal()) end_by(ending.signal);
  ending.write_reports = nullptr;
  ending.is_writing = false;
}

}  // namespace perigee::shell
