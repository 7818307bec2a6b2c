// The signal interrupts the state, and starts a timer whose ticks go on breaking blocked calls. If the state does not
// respond, as in a C function that retries its wait, the timer's handler writes the reports itself.
#include "cmd/shell/running/fatal_signals.h"

#include <atomic>
#include <cerrno>
#include <cstdlib>

#include "vm/platform/signals.h"
#include "vm/platform/system/processes.h"
#include "vm/platform/timers.h"
#include "vm/stdlib/host.h"

namespace perigee::shell {
namespace {

constexpr std::chrono::milliseconds reminder_period{20};
constexpr int reminders_for_state = 25;
constexpr int reminders_for_reports = time_for_reports / reminder_period;

// What the handlers need.
struct Ending {
  State* state = nullptr;
  const Host* host = nullptr;
  std::function<int(int)>* write_reports = nullptr;  // null unless signals are caught
  const std::atomic<int>* pending_work = nullptr;
  int process = 0;
  std::atomic<int> signal = 0;  // the first that came
  std::atomic<int> reminders = 0;
  std::atomic<bool> is_writing = false;
};

constinit Ending ending;

void on_reminder(int /*signal*/) {
  const int reminders = ++ending.reminders;
  if (reminders >= reminders_for_reports) platform::end_by_signal(ending.signal);
  if (ending.is_writing) return;
  if (reminders >= reminders_for_state || ending.host->is_waiting_for_child != 0) write_reports_now();
}

void on_fatal_signal(int signal) {
  // A child that a C module has forked has no reports.
  if (platform::own_process_id() != ending.process) platform::end_by_signal(signal);
  if (ending.pending_work != nullptr && *ending.pending_work == 0 && ending.signal == 0)
    platform::end_by_signal(signal);
  // One signal often comes twice, as from `timeout`, which also signals the process group.
  if (int none = 0; !ending.signal.compare_exchange_strong(none, signal)) return;
  const int error = errno;
  ending.state->interrupt();
  platform::catch_alarms(on_reminder);
  if (!platform::Timer::of_real_time(reminder_period, reminder_period)) write_reports_now();
  errno = error;
}

void on_crash(int /*signal*/) {
  if (ending.signal != 0) platform::end_by_signal(ending.signal);
  platform::exit_at_once(EXIT_FAILURE);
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
  ending.process = platform::own_process_id();
  platform::catch_end_requests(on_fatal_signal);
}

bool has_fatal_signal() { return ending.signal != 0; }

void serve_fatal_signal() {
  if (has_fatal_signal() && ending.write_reports != nullptr) (*ending.write_reports)(EXIT_FAILURE);
}

void write_reports_now() {
  if (ending.write_reports == nullptr || ending.is_writing) return;
  // The interrupted code is nearly always in a system call. If it is in malloc instead, the process must still end as
  // it was told to.
  platform::catch_crashes(on_crash);
  (*ending.write_reports)(EXIT_FAILURE);
}

bool are_reports_being_written() { return ending.is_writing; }

WritingReports::WritingReports() { ending.is_writing = ending.write_reports != nullptr; }

WritingReports::~WritingReports() {
  if (ending.write_reports == nullptr) return;
  if (!has_fatal_signal()) platform::release_end_requests(on_fatal_signal);
  if (has_fatal_signal()) platform::end_by_signal(ending.signal);
  ending.write_reports = nullptr;
  ending.is_writing = false;
}

}  // namespace perigee::shell
