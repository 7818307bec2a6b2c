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
void while_suspended(HANDLE thread, Work work) {
  if (SuspendThread(thread) == static_cast<DWORD>(-1)) return;
  // Asking for the registers also waits until the thread has really stopped.
  CONTEXT context{};
  context.ContextFlags = CONTEXT_CONTROL;
  GetThreadContext(thread, &context);
  work(context);
  ResumeThread(thread);
}

void deliver(SignalHandler handler, int signal) {
  if (handler == nullptr) return;
  while_suspended(main_thread(), [&](const CONTEXT& /*context*/) { handler(signal); });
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

// Null, with errno set, on failure.
OwnedHandle start_timer_thread(LPTHREAD_START_ROUTINE run, void* clock) {
  OwnedHandle thread = owned(CreateThread(nullptr, 0, run, clock, 0, nullptr));
  if (thread != nullptr) SetThreadPriority(thread.get(), THREAD_PRIORITY_HIGHEST);
  return thread;
}

DWORD WINAPI pass_on_alarms(HANDLE timer) {
  while (WaitForSingleObject(timer, INFINITE) == WAIT_OBJECT_0) deliver(handlers.alarm, 0);
  return 0;
}

// What a Timer stands for.
struct Clock {
  OwnedHandle timer = owned(new_timer());
  // Only for a thread's time.
  OwnedHandle measured = nullptr;
  OwnedHandle ticker = nullptr;
  std::int64_t period = 0;
  std::atomic<bool> is_stopped = false;
};

// It has two threads, so that the ticks go on while one is stuck in a handler. Its timer is null if the system refuses.
Clock& alarm_clock() {
  static Clock& clock = *[] {
    main_thread();
    auto* made = new Clock;
    for (int count = 0; count < 2; ++count) {
      if (start_timer_thread(pass_on_alarms, made->timer.get()) == nullptr) made->timer.reset();
    }
    return made;
  }();
  return clock;
}

// In units of 100 ns.
std::int64_t time_of_thread(HANDLE thread) {
  FILETIME unused{};
  FILETIME kernel{};
  FILETIME user{};
  GetThreadTimes(thread, &unused, &unused, &kernel, &user);
  const auto units = [](FILETIME time) { return std::int64_t{time.dwHighDateTime} << 32 | time.dwLowDateTime; };
  return units(kernel) + units(user);
}

// The system counts a thread's time in steps of up to 16 ms, so a tick mostly stands for several periods.
DWORD WINAPI pass_on_profile_ticks(void* given) {
  const Clock& clock = *static_cast<Clock*>(given);
  std::int64_t charged = time_of_thread(clock.measured.get());
  while (WaitForSingleObject(clock.timer.get(), INFINITE) == WAIT_OBJECT_0 && !clock.is_stopped) {
    const auto periods = static_cast<int>((time_of_thread(clock.measured.get()) - charged) / clock.period);
    if (periods <= 0) continue;
    charged += periods * clock.period;
    while_suspended(clock.measured.get(), [&](const CONTEXT& context) {
      if (const TickHandler handler = handlers.profile_tick) handler(periods, &context);
    });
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
  // The C library buffers it unless it is a console, so messages would come late or be lost.
  std::setvbuf(stderr, nullptr, _IONBF, 0);
  const UINT output_page = GetConsoleOutputCP();
  if (output_page == 0) return;
  handlers.usual_input_page = GetConsoleCP();
  handlers.usual_output_page = output_page;
  watch_console();
  std::atexit(restore_code_pages);
  SetConsoleCP(CP_UTF8);
  SetConsoleOutputCP(CP_UTF8);
  // In text mode the C library may decode what goes to a console by its locale. A console needs no carriage returns.
  for (std::FILE* stream : {stdout, stderr}) {
    if (!is_terminal(stream)) continue;
    set_binary(stream, true);
    std::setvbuf(stream, nullptr, _IONBF, 0);  // or else a character's bytes may go out one by one
  }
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

std::function<void()> catch_profile_ticks(TickHandler handler) {
  return [earlier = handlers.profile_tick.exchange(handler)] { handlers.profile_tick = earlier; };
}

void catch_end_requests(SignalHandler handler) {
  alarm_clock();  // the handler starts it, and could not make its threads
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
  if (!start_timer(alarm_clock().timer.get(), first, period)) return std::nullopt;
  return Timer(&alarm_clock());
}

std::optional<Timer> Timer::of_thread_time(std::chrono::microseconds period) {
  auto clock = std::make_unique<Clock>();
  clock->measured = handle_of_this_thread();
  clock->period = period.count() * 10;
  if (!start_timer(clock->timer.get(), period, period)) return std::nullopt;
  clock->ticker = start_timer_thread(pass_on_profile_ticks, clock.get());
  if (clock->ticker == nullptr) return std::nullopt;
  return Timer(clock.release());
}

// A host may unload the DLL next, so this waits for the thread.
void Timer::stop() const {
  auto* clock = static_cast<Clock*>(identity_);
  if (clock->ticker == nullptr) return static_cast<void>(CancelWaitableTimer(clock->timer.get()));
  clock->is_stopped = true;
  start_timer(clock->timer.get(), std::chrono::microseconds(1), {});
  WaitForSingleObject(clock->ticker.get(), INFINITE);
  delete clock;
}

}  // namespace perigee::platform
