// SIGTERM, SIGHUP and SIGPIPE in a run whose tools have reports to write, or whose modules have children to stop and
// files to remove. The signal waits for that, and then ends the process as it would have. The script cannot tell the
// difference: none of its code runs, and no file is flushed.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>

#include "vm/runtime/state.h"

namespace perigee::shell {

// Reports that take longer are given up, as their file may be a pipe that nobody reads.
inline constexpr std::chrono::seconds time_for_reports{10};

// The state is Interruptible. `write_reports` takes an exit status, and works under a WritingReports.
// A signal that is ignored, as under nohup, stays so. While `pending_work` is 0, a signal takes effect at once.
void catch_fatal_signals(State& state, std::function<int(int status)> write_reports,
                         const std::atomic<int>* pending_work = nullptr);

bool has_fatal_signal();
// Where the state serves an interrupt. If there is such a signal, this does not return.
void serve_fatal_signal();

// For a signal handler that has given up on the state. It does nothing without catch_fatal_signals.
void write_reports_now();
bool are_reports_being_written();

// While in scope, a fatal signal waits. It takes effect at the end, and later ones do so at once.
class WritingReports {
 public:
  WritingReports();
  WritingReports(const WritingReports&) = delete;
  WritingReports& operator=(const WritingReports&) = delete;
  ~WritingReports();
};

}  // namespace perigee::shell
