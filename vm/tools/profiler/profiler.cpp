#include "vm/tools/profiler/profiler.h"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <functional>
#include <utility>

#include "vm/interpreter/interpreter.h"
#include "vm/tools/output_file.h"
#include "vm/tools/profiler/function_names.h"
#include "vm/tools/profiler/output.h"

namespace perigee::tools {
namespace {

constexpr std::chrono::milliseconds tick{1};

// What the signal handler needs.
constinit std::atomic<State*> sampled_state = nullptr;
constinit std::atomic<Ticks> uncharged_ticks = 0;
constinit std::atomic<std::uint32_t> place_of_tick = 0;
constinit std::atomic<std::uintptr_t> address_of_tick = 0;

void on_profile_tick(int /*signal*/, siginfo_t* details, void* context) {
  State* state = sampled_state;
  const int ticks = platform::Timer::periods_in(details);
  if (state == nullptr || ticks == 0) return;
  uncharged_ticks += ticks;
  place_of_tick = state->helper_place.load();
  if (const Optimizer* jit = Interpreter::of(*state).optimizer()) address_of_tick = jit->interrupted_address(context);
  state->interrupt();
}

std::uint32_t place_of_last_tick(const State& state) {
  const Optimizer* jit = Interpreter::of(state).optimizer();
  return place_of_tick != 0 || jit == nullptr ? place_of_tick.load() : jit->place_at(address_of_tick);
}

}  // namespace

Profiler::Profiler(State& state, std::string path, std::string_view title)
    : state_(state), path_(std::move(path)), title_(printable(title)), process_(getpid()) {}

Profiler::~Profiler() {
  stop_timer();
  state_.number_place = nullptr;
}

Complaint Profiler::start() {
  if (!path_.empty()) {
    file_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (file_ < 0) return cannot("open " + path_);
  }
  state_.on_interrupt = [this, serve_others = std::move(state_.on_interrupt)](Thread& thread) {
    if (const Ticks ticks = uncharged_ticks.exchange(0))
      profile_.add_sample(thread, place_of_last_tick(thread.state), ticks);
    serve_others(thread);
  };
  state_.number_place = std::bind_front(&Profile::number_place, &profile_);
  return start_timer() ? Complaint() : cannot("start the profiler's timer");
}

Complaint Profiler::finish(int /*exit_status*/) {
  // A child that a C module has forked has no timer, and leaves the report to its parent.
  if (!timer_ || getpid() != process_) return {};
  stop_timer();
  const std::string text = profile_format_for(path_)(profile_, title_);
  if (path_.empty()) return write_all(STDERR_FILENO, text) ? Complaint() : cannot("write the profile");
  return replace_contents(file_, text) ? Complaint() : cannot("write " + path_);
}

bool Profiler::start_timer() {
  struct sigaction action{};
  action.sa_sigaction = on_profile_tick;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigemptyset(&action.sa_mask);
  sigaction(SIGPROF, &action, nullptr);
  // Only the state's own thread may interrupt it, and a C module may start others.
  sampled_state = &state_;
  timer_ = platform::Timer::of_thread_time(tick);
  return timer_.has_value();
}

void Profiler::stop_timer() {
  sampled_state = nullptr;
  uncharged_ticks = 0;
  if (timer_) timer_->stop();
  timer_.reset();
}

}  // namespace perigee::tools
