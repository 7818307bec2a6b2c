#include "vm/tools/profiler/time_sampler.h"

#include <atomic>

#include "vm/interpreter/interpreter.h"
#include "vm/platform/signals.h"
#include "vm/runtime/frames.h"

namespace perigee::tools {
namespace {

constexpr std::chrono::milliseconds tick{1};

// What the signal handler needs.
constinit std::atomic<State*> sampled_state = nullptr;
constinit std::atomic<Weight> uncharged_ticks = 0;
constinit std::atomic<std::uint32_t> place_of_tick = 0;
constinit std::atomic<std::uintptr_t> address_of_tick = 0;

void on_profile_tick(int ticks, const void* context) {
  State* state = sampled_state;
  if (state == nullptr) return;
  uncharged_ticks += ticks;
  place_of_tick = state->profiler.helper_place.load();
  if (const Optimizer* jit = Interpreter::of(*state).optimizer()) address_of_tick = jit->interrupted_address(context);
  state->interrupt();
}

std::uint32_t place_of_last_tick(const State& state) {
  const Optimizer* jit = Interpreter::of(state).optimizer();
  return place_of_tick != 0 || jit == nullptr ? place_of_tick.load() : jit->place_at(address_of_tick);
}

}  // namespace

Complaint TimeSampler::start() {
  platform::catch_profile_ticks(on_profile_tick);
  // Only the state's own thread may interrupt it, and a C module may start others.
  sampled_state = &state_;
  timer_ = platform::Timer::of_thread_time(tick);
  return timer_ ? Complaint() : cannot("start the profiler's timer");
}

void TimeSampler::charge(Thread& thread, Profile& profile) {
  const Weight ticks = uncharged_ticks.exchange(0);
  if (ticks == 0) return;
  if (const std::uint32_t place = place_of_last_tick(state_)) return profile.charge_place(thread, place, ticks);
  const std::optional<Frame> frame = Frame::newest(thread);
  frame ? profile.charge_frame(*frame, frame->line(), ticks) : profile.charge_root(ticks);
}

Weight TimeSampler::stop() {
  sampled_state = nullptr;
  if (timer_) timer_->stop();
  timer_.reset();
  return uncharged_ticks.exchange(0);
}

}  // namespace perigee::tools
