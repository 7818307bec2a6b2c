#include "vm/tools/profiler/allocation_sampler.h"

#include <algorithm>
#include <vector>

#include "vm/runtime/frames.h"

namespace perigee::tools {
namespace {

// Each doubling of the bytes so far takes about 0.7 times this many samples.
constexpr Weight part_between_samples = 10000;

// The line of the instruction before the one that a frame is about to run.
int line_before(const Frame& frame) {
  if (frame.proto() == nullptr || frame.proto()->lines.empty() || frame.pc() == nullptr) return frame.line();
  const Function& function = *frame.function().as_closure()->function;
  const std::span<const std::uint32_t> pcs = function.code.proto_pcs;
  // A counter of coverage may lie between the two, and belongs to the later.
  std::ptrdiff_t index = function.original(frame.pc()) - function.code.instructions.data();
  for (const std::uint32_t next = pcs[index]; index > 0 && pcs[index] == next;) --index;
  return frame.proto()->lines[pcs[index]];
}

// The line of `pc`, where the frame was a moment ago.
int line_at(const Frame& frame, Instruction* pc) {
  if (frame.proto() == nullptr || frame.proto()->lines.empty()) return -1;
  const Function& function = *frame.function().as_closure()->function;
  return function.owns(pc) ? frame.proto()->lines[function.proto_pc(pc)] : frame.line();
}

}  // namespace

Complaint AllocationSampler::start() {
  // The cells that the heap has at hand would be taken unseen.
  for (FreeRun& run : state_.free_runs) run.end = run.next;
  state_.on_allocation = [this](std::size_t bytes) { count(bytes); };
  return {};
}

Weight AllocationSampler::stop() {
  state_.on_allocation = nullptr;
  Weight bytes = 0;
  while (waiting_count_ > 0) bytes += waiting_[--waiting_count_].bytes;
  return bytes;
}

void AllocationSampler::count(std::size_t bytes) noexcept {
  const Weight mean_distance = allocated_ / part_between_samples;
  allocated_ += bytes;
  if (bytes >= mean_distance) return note_sample(bytes);
  for (passed_ += bytes; passed_ >= distance_;) {
    if (distance_ != 0) note_sample(distance_);
    passed_ -= distance_;
    // A fixed distance could fall into step with a loop.
    distance_ = mean_distance / 2 + scatter_.below(mean_distance) + 1;
  }
}

AllocationSampler::Site AllocationSampler::current_site() const noexcept {
  if (const std::uint32_t place = state_.profiler.helper_place) return {.place = place};
  // Baseline code forbids a collection for the very reason that it has not described its frame.
  if (!state_.allows_emergency_collection) return {};
  const Thread& thread = *state_.thread;
  return {.thread = &thread, .base = thread.index_of(thread.base), .pc = thread.pc};
}

void AllocationSampler::note_sample(Weight bytes) noexcept {
  const Site site = current_site();
  if (waiting_count_ == 0 || (waiting_[waiting_count_ - 1].site != site && waiting_count_ < waiting_.size()))
    waiting_[waiting_count_++] = {site, 0};
  waiting_[waiting_count_ - 1].bytes += bytes;
  if (!state_.interrupt_flags.has(InterruptFlags::Reason::interrupt)) state_.interrupt();
}

void AllocationSampler::charge(Thread& thread, Profile& profile) {
  // Finding a function's name may allocate.
  const std::vector<Sample> samples(waiting_.begin(), waiting_.begin() + std::exchange(waiting_count_, 0));
  for (const Sample& sample : samples) charge_sample(thread, profile, sample);
}

void AllocationSampler::charge_sample(Thread& thread, Profile& profile, const Sample& sample) {
  const Site& site = sample.site;
  if (site.place != 0) return profile.charge_place(thread, site.place, sample.bytes);
  const std::optional<Frame> newest = Frame::newest(thread);
  if (!newest) return profile.charge_root(sample.bytes);
  if (site.thread == nullptr) return profile.charge_frame(*newest, line_before(*newest), sample.bytes);

  // The call that allocated may have begun others since, as `require` does.
  constexpr int most_calls_begun = 16;
  std::optional<Frame> frame = newest;
  for (int depth = 0; frame && depth < most_calls_begun; frame = caller_across_threads(*frame), ++depth) {
    if (&frame->thread() == site.thread && frame->base_index() == site.base)
      return profile.charge_frame(*frame, line_at(*frame, site.pc), sample.bytes);
  }
  profile.charge_frame(*newest, newest->line(), sample.bytes);
}

}  // namespace perigee::tools
