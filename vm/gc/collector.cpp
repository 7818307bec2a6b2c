#include "vm/gc/collector.h"

#include <algorithm>

#include "vm/object/function.h"

namespace perigee {
namespace {

// Less allocation than this between collections would not repay their fixed cost. It fits the second-level cache.
constexpr std::size_t smallest_nursery = std::size_t{256} * 1024;
constexpr std::size_t smallest_pause = std::size_t{32} * 1024;

constexpr std::uint32_t most_young_collections = 256;

// Bytes traced for each byte allocated, at a step multiplier of 100.
constexpr std::size_t tracing_speed = 16;
// What sweeping a page costs, in bytes of tracing.
constexpr std::size_t page_sweep_cost = 256;

std::size_t percent_of(std::size_t size, int percent) { return size / 100 * std::max(percent, 0); }

// glibc gives free memory back to the system as soon as it has 128 KiB of it, and so after every young collection,
// only to fault it in again. Having freed a larger block once, it keeps twice that much.
void discourage_trimming(const Allocator& allocator) {
  constexpr std::size_t size = 2 * smallest_nursery;
  if (!allocator.is_system()) return;
  if (void* block = allocator.allocate(size)) allocator.release(block, size);
}

class ScopedFlag {
 public:
  explicit ScopedFlag(bool& flag) : flag_(flag) { flag_ = true; }
  ScopedFlag(const ScopedFlag&) = delete;
  ScopedFlag& operator=(const ScopedFlag&) = delete;
  ~ScopedFlag() { flag_ = false; }

 private:
  bool& flag_;
};

}  // namespace

Collector::Collector(Space& space, RootMarker mark_roots)
    : space_(space), mark_roots_(std::move(mark_roots)), marker_(space) {}

void Collector::pay_debt() {
  if (!is_running_) return schedule();
  if (needs_full_collection_) return collect_fully();
  const ScopedFlag collecting(is_collecting_);
  space_.forget_recent_objects();
  if (mode_ == CollectorMode::generational) {
    collect_by_generation();
  } else {
    advance(is_stressed_ ? 1 : space_.overdraft() + step_bytes());
  }
  schedule();
}

bool Collector::step(std::size_t bytes) {
  const ScopedFlag collecting(is_collecting_);
  space_.forget_recent_objects();
  bool ended_cycle = true;
  if (mode_ == CollectorMode::generational) {
    collect_by_generation();
  } else {
    // As with allocation, steps between two cycles first use up the pause.
    step_credit_ += bytes;
    if (bytes != 0 && phase_ == Phase::idle && step_credit_ < allowance()) return false;
    ended_cycle = advance(bytes == 0 ? step_bytes() / tracing_speed + 1 : bytes);
  }
  schedule();
  return ended_cycle;
}

void Collector::collect_fully() {
  const ScopedFlag collecting(is_collecting_);
  space_.forget_recent_objects();
  needs_full_collection_ = false;
  run_full_collection();
  schedule();
}

bool Collector::collect_in_emergency() {
  if (is_collecting_) return false;
  const ScopedFlag collecting(is_collecting_);
  is_emergency_ = true;
  run_full_collection();
  is_emergency_ = false;
  space_.release_free_pages(0, Heap::unlimited);
  // What only weak tables and finalizers hold is still there.
  needs_full_collection_ = true;
  schedule();
  return true;
}

void Collector::set_mode(CollectorMode mode) {
  if (std::exchange(mode_, mode) != mode) collect_fully();
}

void Collector::set_running(bool running) {
  is_running_ = running;
  schedule();
}

void Collector::collect_at_every_safe_point() {
  is_stressed_ = true;
  schedule();
}

void Collector::collect_by_generation() {
  const std::size_t growth = std::max(percent_of(size_after_full_, tuning.major_multiplier), smallest_nursery);
  // Old objects die too, also in a program that never grows.
  const bool is_due = (space_.collection_count + 1) % (is_stressed_ ? 64 : most_young_collections) == 0;
  const bool has_grown = space_.surviving_bytes() > size_after_full_ + growth;
  if (std::exchange(needs_full_collection_, false) || has_grown || is_due) return run_full_collection();

  marker_.forget_threads_to_shrink();
  finish_marking(true);
  space_.finish_young_marking();
}

void Collector::run_full_collection() {
  // A cycle in progress has marked objects that may have died since, so it cannot serve as this one.
  if (phase_ == Phase::marking) {
    finish_marking(false);
    space_.finish_full_marking(false);
  }
  begin_marking();
  finish_marking(false);
  space_.finish_full_marking(mode_ == CollectorMode::generational);
  size_after_full_ = space_.surviving_bytes();
  space_.sweep(Heap::unlimited);
  space_.release_free_pages(size_after_full_ + 4 * smallest_nursery, Heap::unlimited);
  phase_ = Phase::idle;
}

bool Collector::advance(std::size_t bytes) {
  const std::size_t speed = std::max<std::size_t>(tracing_speed * std::max(tuning.step_multiplier, 0) / 100, 2);
  std::size_t work = std::min(bytes, Heap::unlimited / speed) * speed;
  if (phase_ == Phase::idle) begin_marking();
  if (phase_ == Phase::marking) {
    const std::size_t marked_before = space_.marked_bytes();
    if (!marker_.trace_some(work)) return false;
    finish_marking(false);
    space_.finish_full_marking(false);
    size_after_full_ = space_.surviving_bytes();
    phase_ = Phase::sweeping;
    work -= std::min(work, space_.marked_bytes() - marked_before);
  }
  const std::size_t pages = work / page_sweep_cost + 1;
  if (!space_.sweep(pages)) return false;
  if (space_.release_free_pages(allowance() + 4 * smallest_nursery, pages / 256 + 1)) return false;
  phase_ = Phase::idle;
  return true;
}

void Collector::begin_marking() {
  marker_.forget_threads_to_shrink();
  space_.begin_full_marking();
  phase_ = Phase::marking;
  step_credit_ = 0;
  mark_roots_(marker_, true);
}

void Collector::finish_marking(bool young_only) {
  const auto converge = [&] {
    do {
      marker_.trace_all();
      marker_.weak_tables.mark_ephemeron_values();
    } while (marker_.mark_orphaned_upvalues(young_only));
  };

  marker_.begin_atomic(is_emergency_);
  mark_roots_(marker_, false);
  for (Object* object : space_.recent_objects()) marker_.mark(object);
  finalizers.mark_due(marker_);
  converge();
  marker_.weak_tables.clear_values();

  finalizers.separate_unmarked(space_, young_only);
  finalizers.mark_due(marker_);
  converge();
  marker_.weak_tables.clear_values();
  marker_.weak_tables.clear_keys();
  marker_.trace_all();  // the strings that weak tables kept

  drop_unmarked(young_only);
  if (!marker_.end_atomic()) needs_full_collection_ = true;
  space_.shapes.grant_computed_shapes();
  // The first collection only sets the mode, and a short script has no second.
  if (++space_.collection_count == 2) discourage_trimming(space_.allocator);
}

// Tells everything that knows of an object without keeping it alive.
void Collector::drop_unmarked(bool young_only) {
  space_.threads_with_upvalues.sweep(young_only, [this](Thread* thread) {
    if (!space_.is_marked(thread)) thread->close_upvalues(space_, thread->stack);
    thread->is_listed_with_upvalues = thread->open_upvalues != nullptr;
    return !thread->is_listed_with_upvalues;
  });
  if (!young_only) {
    if (space_.observer != nullptr) space_.observer->drop_unmarked();
    space_.shapes.drop_unmarked();
  }
  space_.chunks.sweep(young_only, [this](LoadedChunk* chunk) {
    if (space_.is_marked(chunk)) return false;
    chunk->release(space_);
    return true;
  });
  space_.strings.drop_unmarked(young_only);
}

std::size_t Collector::step_bytes() const { return std::size_t{1} << std::clamp(tuning.step_size, 0, 40); }

// How much may be allocated before the collector runs again.
std::size_t Collector::allowance() const {
  if (mode_ == CollectorMode::generational) {
    return std::max(percent_of(space_.surviving_bytes(), tuning.minor_multiplier), smallest_nursery);
  }
  return tuning.pause <= 100 ? 0 : std::max(percent_of(size_after_full_, tuning.pause - 100), smallest_pause);
}

void Collector::schedule() {
  if (!is_running_) return space_.collect_after(Heap::unlimited);
  if (is_stressed_ || needs_full_collection_) return space_.collect_after(0);
  std::size_t bytes = phase_ == Phase::idle ? allowance() : step_bytes();
  // Near a limit, collect before it is reached: an emergency collection frees less.
  const std::size_t room = space_.byte_limit - std::min(space_.byte_limit, space_.bytes_in_use());
  bytes = std::min(bytes, std::max(room / 2, smallest_pause));
  space_.collect_after(std::max<std::size_t>(bytes, 1));
}

}  // namespace perigee
