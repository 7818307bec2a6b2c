// Samples of processor time. A timer's signal counts ticks.
//
// The timer runs on processor time, so it does not wake a blocked call. Ticks that pass while the state cannot stop,
// as in a builtin, all go to the next sample, which is taken before that builtin's frame ends.
#pragma once

#include <optional>

#include "vm/platform/timers.h"
#include "vm/runtime/state.h"
#include "vm/tools/profiler/sampler.h"

namespace perigee::tools {

// A process has at most one.
class TimeSampler final : public Sampler {
 public:
  explicit TimeSampler(State& state) : state_(state) {}
  ~TimeSampler() override { stop(); }

  Complaint start() override;
  void charge(Thread& thread, Profile& profile) override;
  Weight stop() override;

 private:
  State& state_;
  std::optional<platform::Timer> timer_;
};

}  // namespace perigee::tools
