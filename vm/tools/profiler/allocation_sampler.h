// Samples of allocations, which the heap reports one by one.
//
// A sample costs an interrupt and a walk of the stack, so their number has to grow far more slowly than that of the
// allocations. They lie a random number of bytes apart, on average a fixed part of all the bytes so far, and weigh
// that distance. An allocation of at least that average is charged as it is, which makes a short run exact.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "compiler/support/scatter.h"
#include "vm/runtime/state.h"
#include "vm/tools/profiler/sampler.h"

namespace perigee::tools {

class AllocationSampler final : public Sampler {
 public:
  explicit AllocationSampler(State& state) : state_(state) {}
  ~AllocationSampler() override { stop(); }

  Complaint start() override;
  void charge(Thread& thread, Profile& profile) override;
  Weight stop() override;

 private:
  // Where an allocation was made. Its pointers are only compared, until they are found among the active calls.
  struct Site {
    friend bool operator==(const Site&, const Site&) = default;

    std::uint32_t place = 0;         // in optimized code
    const Thread* thread = nullptr;  // null unless the thread described its newest frame
    std::uint32_t base = 0;
    Instruction* pc = nullptr;
  };

  struct Sample {
    Site site;
    Weight bytes = 0;
  };

  void count(std::size_t bytes) noexcept;
  void note_sample(Weight bytes) noexcept;
  [[nodiscard]] Site current_site() const noexcept;
  static void charge_sample(Thread& thread, Profile& profile, const Sample& sample);

  State& state_;
  Weight allocated_ = 0;
  Weight distance_ = 0;  // from the last sample to the next
  Weight passed_ = 0;    // of that distance
  Scatter scatter_;
  std::array<Sample, 64> waiting_;  // the last takes whatever does not fit
  std::size_t waiting_count_ = 0;
};

}  // namespace perigee::tools
