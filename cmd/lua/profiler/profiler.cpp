#include "cmd/lua/profiler/profiler.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <functional>
#include <utility>

#include "cmd/lua/profiler/function_names.h"
#include "cmd/lua/profiler/output.h"
#include "cmd/lua/report.h"
#include "vm/interpreter/interpreter.h"

namespace perigee::lua {
namespace {

constexpr long tick_nanoseconds = 1'000'000;

// What the signal handler needs.
constinit std::atomic<State*> sampled_state = nullptr;
constinit std::atomic<Ticks> uncharged_ticks = 0;
constinit std::atomic<std::uint32_t> place_of_tick = 0;
constinit std::atomic<std::uintptr_t> address_of_tick = 0;

// The kernel may look at the timer less often than it expires.
void on_profile_tick(int /*signal*/, siginfo_t* details, void* context) {
  State* state = sampled_state;
  if (state == nullptr || details->si_code != SI_TIMER) return;
  uncharged_ticks += 1 + details->si_overrun;
  place_of_tick = state->helper_place.load();
  if (const Optimizer* jit = Interpreter::of(*state).optimizer()) address_of_tick = jit->interrupted_address(context);
  state->interrupt();
}

std::uint32_t place_of_last_tick(const State& state) {
  const Optimizer* jit = Interpreter::of(state).optimizer();
  return place_of_tick != 0 || jit == nullptr ? place_of_tick.load() : jit->place_at(address_of_tick);
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t size = write(descriptor, bytes.data(), bytes.size());
    if (size < 0 && errno != EINTR) return false;
    if (size > 0) bytes.remove_prefix(size);
  }
  return true;
}

bool replace_contents(int descriptor, std::string_view bytes) {
  struct stat file{};
  if (fstat(descriptor, &file) != 0 || (S_ISREG(file.st_mode) && ftruncate(descriptor, 0) != 0)) return false;
  return write_all(descriptor, bytes) && close(descriptor) == 0;
}

std::string title_of(const Options& options) {
  if (options.script_path() != nullptr) return printable(options.script_path());
  return options.script != 0 || options.falls_back_on_input() ? "stdin" : "the command line";
}

}  // namespace

Profiler::Profiler(State& state, const Options& options)
    : state_(state), options_(options), path_(*options.profile), process_(getpid()) {}

Profiler::~Profiler() {
  stop_timer();
  state_.number_place = nullptr;
}

bool Profiler::start() {
  if (!path_.empty()) {
    file_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (file_ < 0) return fail("open " + path_);
  }
  state_.on_interrupt = [this, serve_others = std::move(state_.on_interrupt)](Thread& thread) {
    if (const Ticks ticks = uncharged_ticks.exchange(0))
      profile_.add_sample(thread, place_of_last_tick(thread.state), ticks);
    serve_others(thread);
  };
  state_.number_place = std::bind_front(&Profile::number_place, &profile_);
  return start_timer() || fail("start the profiler's timer");
}

bool Profiler::finish() {
  // A child that a C module has forked has no timer, and leaves the report to its parent.
  if (!timer_ || getpid() != process_) return true;
  stop_timer();
  const std::string text = profile_format_for(path_)(profile_, title_of(options_));
  if (path_.empty()) return write_all(STDERR_FILENO, text);
  return replace_contents(file_, text) || fail("write " + path_);
}

bool Profiler::start_timer() {
  struct sigaction action{};
  action.sa_sigaction = on_profile_tick;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigemptyset(&action.sa_mask);
  sigaction(SIGPROF, &action, nullptr);
  sigset_t signal{};
  sigemptyset(&signal);
  sigaddset(&signal, SIGPROF);
  sigprocmask(SIG_UNBLOCK, &signal, nullptr);

  // Only the state's own thread may interrupt it, and a C module may start others.
  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = SIGPROF;
  event._sigev_un._tid = gettid();
  timer_t timer{};
  if (timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &timer) != 0) return false;
  timer_ = timer;
  sampled_state = &state_;
  const itimerspec period{.it_interval = {0, tick_nanoseconds}, .it_value = {0, tick_nanoseconds}};
  return timer_settime(timer, 0, &period, nullptr) == 0;
}

void Profiler::stop_timer() {
  sampled_state = nullptr;
  uncharged_ticks = 0;
  if (timer_) timer_delete(*std::exchange(timer_, std::nullopt));
}

bool Profiler::fail(const std::string& action) const {
  const char* reason = std::strerror(errno);
  complain(options_.program, "cannot " + action + ": " + reason);
  return false;
}

}  // namespace perigee::lua
