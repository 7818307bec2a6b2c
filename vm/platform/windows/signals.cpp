// The console and the timers call us on threads of their own. Such a thread suspends the main one while it runs a
// handler, so the handler sees the state as a signal handler would. The main thread may hold the heap's lock meanwhile,
// so nothing here allocates until it is resumed.
#include "vm/platform/signals.h"

#include <atomic>
#include <csignal>
#include <cstdint>
#include <cstdlib>

#include "vm/platform/c_runtime.h"
#include "vm/platform/timers.h"
#include "vm/platform/windows/interruption.h"

namespace perigee::platform {
namespace {

// Signals and the console belong to the process, so this does too.
struct Handlers {
  std::atomic<SignalHandler> control_c = nullptr;
  std::atomic<SignalHandler> alarm = nullptr;
  std::atomic<SignalHandler> end_request = nullptr;
  std::atomic<SignalHandler> crash = nullptr;
  std::atomic<TickHandler> profile_tick = nullptr;
  std::atomic<int> control_c_ignorers = 0;
  UINT usual_input_page = 0;
  UINT usual_output_page = 0;
};

constinit Handlers handlers;

// The first call is from the thread that sets the handlers.
HANDLE main_thread() {
  static HANDLE thread = handle_of_this_thread().release();
  return thread;
}

template <typename Work>
void while_main_thread_is_suspended(Work work) {
  if (SuspendThread(main_thread()) == static_cast<DWORD>(-1)) return;
  // Asking for the registers also waits until the thread has really stopped.
  CONTEXT context{};
  context.ContextFlags = CONTEXT_CONTROL;
  GetThreadContext(main_thread(), &context);
  work(context);
  ResumeThread(main_thread());
}

void deliver(SignalHandler handler, int signal) {
  if (handler == nullptr) return;
  while_main_thread_is_suspended([&](const CONTEXT& /*context*/) { handler(signal); });
  wake_thread(main_thread());
}

void restore_code_pages() {
  if (handlers.usual_output_page == 0) return;
  SetConsoleCP(handlers.usual_input_page);
  SetConsoleOutputCP(handlers.usual_output_page);
}

BOOL WINAPI on_console_event(DWORD event) {
  if (event == CTRL_C_EVENT && handlers.control_c_ignorers != 0) return SetEvent(ignored_control_c_event());
  const SignalHandler handler =
      event == CTRL_C_EVENT ? handlers.control_c.exchange(nullptr) : handlers.end_request.load();
  if (handler == nullptr) {
    restore_code_pages();
    return FALSE;
  }
  deliver(handler, event == CTRL_C_EVENT ? SIGINT : SIGBREAK);
  // When the console is being closed, the process ends as soon as this returns.
  if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT) Sleep(INFINITE);
  return TRUE;
}

void watch_console() {
  main_thread();
  [[maybe_unused]] static const BOOL is_watched = SetConsoleCtrlHandler(on_console_event, TRUE);
}

// Before Windows 10, a timer ticks at most 64 times in a second.
HANDLE new_timer() {
  constexpr DWORD high_resolution = 2;
  HANDLE timer = CreateWaitableTimerExW(nullptr, nullptr, high_resolution, TIMER_ALL_ACCESS);
  return timer != nullptr ? timer : CreateWaitableTimerW(nullptr, FALSE, nullptr);
}

bool start_timer(HANDLE timer, std::chrono::microseconds first, std::chrono::microseconds period) {
  LARGE_INTEGER due{};
  due.QuadPart = -first.count() * 10;
  const auto milliseconds = static_cast<LONG>(std::chrono::ceil<std::chrono::milliseconds>(period).count());
  return (timer != nullptr && SetWaitableTimer(timer, &due, milliseconds, nullptr, nullptr, FALSE) != 0) ||
         note_error();
}

bool start_timer_thread(LPTHREAD_START_ROUTINE run, HANDLE timer) {
  const OwnedHandle thread = owned(CreateThread(nullptr, 0, run, timer, 0, nullptr));
  if (thread != nullptr) SetThreadPriority(thread.get(), THREAD_PRIORITY_HIGHEST);
  return thread != nullptr;
}

DWORD WINAPI pass_on_alarms(HANDLE timer) {
  while (WaitForSingleObject(timer, INFINITE) == WAIT_OBJECT_0) deliver(handlers.alarm, 0);
  return 0;
}

// It has two threads, so that the ticks go on while one is stuck in a handler. Null if the system refuses.
HANDLE alarm_timer() {
  static HANDLE timer = [] {
    main_thread();
    HANDLE made = new_timer();
    return made != nullptr && start_timer_thread(pass_on_alarms, made) && start_timer_thread(pass_on_alarms, made)
               ? made
               : nullptr;
  }();
  return timer;
}

// In units of 100 ns.
std::int64_t time_of_main_thread() {
  FILETIME unused{};
  FILETIME kernel{};
  FILETIME user{};
  GetThreadTimes(main_thread(), &unused, &unused, &kernel, &user);
  const auto units = [](FILETIME time) { return std::int64_t{time.dwHighDateTime} << 32 | time.dwLowDateTime; };
  return units(kernel) + units(user);
}

constinit std::atomic<std::int64_t> profile_period = 0;

// The system counts a thread's time in steps of up to 16 ms, so a tick mostly stands for several periods.
DWORD WINAPI pass_on_profile_ticks(HANDLE timer) {
  for (std::int64_t charged = time_of_main_thread(); WaitForSingleObject(timer, INFINITE) == WAIT_OBJECT_0;) {
    const auto periods = static_cast<int>((time_of_main_thread() - charged) / profile_period);
    if (periods <= 0) continue;
    charged += periods * profile_period;
    while_main_thread_is_suspended([&](const CONTEXT& context) { handlers.profile_tick.load()(periods, &context); });
  }
  return 0;
}

}  // namespace

HANDLE ignored_control_c_event() {
  static HANDLE event = CreateEventW(nullptr, FALSE, FALSE, nullptr);
  return event;
}

OwnedHandle handle_of_this_thread() { return owned(OpenThread(THREAD_ALL_ACCESS, FALSE, GetCurrentThreadId())); }

void wake_thread(HANDLE thread) {
  QueueUserAPC([](ULONG_PTR /*data*/) {}, thread, 0);
  CancelSynchronousIo(thread);
}

// The code pages are the console's, and so outlast the process.
void prepare_console() {
  const UINT output_page = GetConsoleOutputCP();
  if (output_page == 0) return;
  handlers.usual_input_page = GetConsoleCP();
  handlers.usual_output_page = output_page;
  watch_console();
  std::atexit(restore_code_pages);
  SetConsoleCP(CP_UTF8);
  SetConsoleOutputCP(CP_UTF8);
}

void exit_at_once(int status) {
  restore_code_pages();
  TerminateProcess(GetCurrentProcess(), status);
  std::_Exit(status);
}

void catch_control_c(SignalHandler handler) {
  watch_console();
  handlers.control_c = handler;
}

IgnoredControlC::IgnoredControlC() {
  watch_console();
  ResetEvent(ignored_control_c_event());
  ++handlers.control_c_ignorers;
}

IgnoredControlC::~IgnoredControlC() { --handlers.control_c_ignorers; }

void catch_alarms(SignalHandler handler) { handlers.alarm = handler; }

void catch_profile_ticks(TickHandler handler) { handlers.profile_tick = handler; }

void catch_end_requests(SignalHandler handler) {
  alarm_timer();  // the handler starts it, and could not make its threads
  watch_console();
  handlers.end_request = handler;
}

void release_end_requests(SignalHandler handler) { handlers.end_request.compare_exchange_strong(handler, nullptr); }

void end_by_signal(int /*signal*/) { exit_at_once(static_cast<int>(STATUS_CONTROL_C_EXIT)); }

void catch_crashes(SignalHandler handler) {
  handlers.crash = handler;
  std::signal(SIGABRT, handler);
  SetUnhandledExceptionFilter([](EXCEPTION_POINTERS* /*exception*/) -> LONG {
    handlers.crash.load()(SIGSEGV);
    return EXCEPTION_CONTINUE_SEARCH;
  });
}

std::optional<Timer> Timer::of_real_time(std::chrono::microseconds first, std::chrono::microseconds period) {
  if (!start_timer(alarm_timer(), first, period)) return std::nullopt;
  return Timer(alarm_timer());
}

std::optional<Timer> Timer::of_thread_time(std::chrono::microseconds period) {
  main_thread();
  profile_period = period.count() * 10;
  HANDLE timer = new_timer();
  if (!start_timer(timer, period, period) || !start_timer_thread(pass_on_profile_ticks, timer)) return std::nullopt;
  return Timer(timer);
}

void Timer::stop() const { CancelWaitableTimer(identity_); }

}  // namespace perigee::platform
