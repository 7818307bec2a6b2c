// When time is up, the timer goes on ticking. The first tick interrupts the state, and each one breaks a blocked read
// or write. If the state still does not respond, the signal handler itself ends the process.
#include "cmd/shell/running/signals.h"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <new>

#include "cmd/shell/running/fatal_signals.h"
#include "cmd/shell/running/report.h"
#include "vm/object/text_buffer.h"
#include "vm/platform/signals.h"
#include "vm/platform/system/raw_files.h"
#include "vm/platform/timers.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/errors.h"
#include "vm/stdlib/host.h"

namespace perigee::shell {
namespace {

constexpr std::string_view time_limit_message = "time limit exceeded";
constexpr std::chrono::milliseconds tick{20};
constexpr int ticks_for_child = 2;
constexpr int ticks_for_native_code = 25;
constexpr int ticks_for_report = 100;
constexpr int ticks_for_tools = time_for_reports / tick;

// What signal handlers need. Signals belong to the process, so this does too.
struct Signals {
  std::atomic<State*> state = nullptr;
  std::atomic<const Host*> host = nullptr;
  std::string_view program;
  std::atomic<int> late_ticks = 0;
  std::atomic<bool> is_ending = false;
  std::atomic<bool> has_control_c = false;
};

constinit Signals signals;

void interrupt_state() {
  if (State* state = signals.state) state->interrupt();
}

// Without a thread, the state may be in the middle of anything, and there is no traceback.
[[noreturn]] void end_for_time_limit(Thread* thread) {
  signals.is_ending = true;
  std::fflush(stdout);
  for (const std::string_view piece : {signals.program, std::string_view(": "), time_limit_message, {"\n"}}) {
    platform::write_all(platform::standard_error, piece);
  }
  try {
    if (thread != nullptr) {
      complain({}, traceback_text(*thread, 0));
      thread->state.attachment<Host>().on_exit(EXIT_FAILURE);
    } else {
      write_reports_now();
    }
  } catch (const std::bad_alloc&) {
    complain({}, "not enough memory for a traceback");
  }
  std::fflush(nullptr);
  platform::exit_at_once(EXIT_FAILURE);
}

void on_tick(int /*signal*/) {
  const int ticks = ++signals.late_ticks;
  if (ticks >= (are_reports_being_written() ? ticks_for_tools : ticks_for_report)) platform::exit_at_once(EXIT_FAILURE);
  if (signals.is_ending || are_reports_being_written()) return;
  const Host* host = signals.host;
  if (ticks >= ticks_for_child && host != nullptr && host->is_waiting_for_child != 0) {
    end_for_time_limit(signals.state.load()->thread);
  }
  if (ticks >= ticks_for_native_code) end_for_time_limit(nullptr);
  interrupt_state();
}

void on_control_c(int /*signal*/) {
  signals.has_control_c = true;
  interrupt_state();
}

void serve_signals(Thread& thread) {
  serve_fatal_signal();
  if (signals.late_ticks > 0) end_for_time_limit(&thread);
  if (signals.has_control_c.exchange(false)) {
    if (const auto& intercept = thread.state.attachment<Host>().on_control_c) {
      platform::catch_control_c(on_control_c);
      if (intercept()) return;
    }
    raise(thread.state, join_pieces(thread.state, {position_of(thread, 1), "interrupted!"}));
  }
}

}  // namespace

void start_time_limit(double seconds, std::string_view program) {
  constexpr double longest_microseconds = 1e14;
  signals.program = program;
  platform::catch_alarms(on_tick);
  const auto microseconds = static_cast<std::int64_t>(std::min(std::ceil(seconds * 1e6), longest_microseconds));
  if (!platform::Timer::of_real_time(std::chrono::microseconds(microseconds), tick)) {
    complain(program, std::string("cannot start the timer for --timeout: ") + std::strerror(errno));
    std::exit(EXIT_FAILURE);
  }
}

bool is_time_up() { return signals.late_ticks > 0 || has_fatal_signal(); }

Interruptible::Interruptible(State& state) {
  state.on_interrupt = serve_signals;
  const Host& host = state.attachment<Host>();
  signals.state = &state;
  signals.host = &host;
  if (signals.late_ticks > 0) state.interrupt();
}

Interruptible::~Interruptible() {
  signals.host = nullptr;
  signals.state = nullptr;
}

CatchControlC::CatchControlC() { platform::catch_control_c(on_control_c); }

CatchControlC::~CatchControlC() {
  platform::catch_control_c(nullptr);
  signals.has_control_c = false;
}

}  // namespace perigee::shell
