#include "vm/gc/collector.h"

#include <algorithm>

#include "compiler/dialect/collector.h"
#include "vm/gc/young_filter.h"
#include "vm/object/function.h"
#include "vm/platform/pages.h"

namespace perigee {
namespace {

// Less allocation than this between collections would not repay their fixed cost. It fits the second-level cache.
constexpr std::size_t smallest_nursery = std::size_t{256} * 1024;
constexpr std::size_t smallest_pause = std::size_t{32} * 1024;

constexpr std::size_t largest_cached_heap = std::size_t{1} << 20;
// These two keep a pause to some milliseconds.
constexpr std::size_t largest_nursery = std::size_t{32} << 20;
constexpr std::size_t largest_heap_collected_at_once = std::size_t{16} << 20;

// A smaller pause would only collect more often: the cycle itself lets the heap grow by a sixteenth.
constexpr int smallest_pause_percentage = 120;

// Old objects die too, also in a program that never grows.
constexpr std::size_t most_young_collections = 256;
// Once an object with a finalizer has become old, a full collection waits for a young one for each so many bytes.
constexpr std::size_t bytes_paid_by_young_collection = std::size_t{32} * 1024;

// Bytes traced for each byte allocated, at a step multiplier of 100.
constexpr std::size_t tracing_speed = 16;
// So many bytes of allocation pay for about as much tracing as a basic step of stock Lua 5.1 does.
constexpr std::size_t tiny_step = 48;
// What these cost, in bytes of tracing: sweeping a page or a place of the string table, and giving a group back.
constexpr std::size_t page_sweep_cost = 128;
constexpr std::size_t string_sweep_cost = 8;
constexpr std::size_t group_release_cost = std::size_t{256} * 1024;

// A small object with a finalizer may hold a descriptor or a texture. So about this many are made before
// a small heap is collected. In a larger heap each counts as so many bytes, which bounds the work that it causes.
constexpr std::size_t finalizers_for_a_collection = 128;
constexpr std::size_t finalizer_weight = 512;

// That of a small table.
constexpr std::size_t unmade_object_size = 64;

std::size_t percent_of(std::size_t size, int percent) { return size / 100 * std::max(percent, 0); }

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

Collector::Collector(Space& space, RootMarker mark_roots, IdleCode::Resetter reset_function)
    : ageing(space),
      space_(space),
      mark_roots_(std::move(mark_roots)),
      reset_function_(std::move(reset_function)),
      marker_(space) {
  schedule();
}

void Collector::pay_debt() {
  if (!is_running_) return space_.ask_for_collections(false);
  if (needs_full_collection_) return collect_fully();
  const ScopedFlag collecting(is_collecting_);
  forget_native_references();
  if (mode_ == CollectorMode::incremental || phase_ != Phase::idle) {
    advance(is_stressed_ ? 1 : space_.overdraft() + step_bytes());
  } else {
    collect_by_generation();
  }
  schedule();
}

bool Collector::step(std::size_t bytes) {
  // As with allocation, steps between two collections first use up the pause.
  if (bytes != 0 && phase_ == Phase::idle) {
    space_.collect_sooner(bytes);
    if (!space_.is_collection_due()) return false;
  }
  const ScopedFlag collecting(is_collecting_);
  forget_native_references();
  bool ended_cycle = false;
  if (mode_ == CollectorMode::incremental) {
    // A basic step is short, unless new objects with finalizers may be waiting for the cycle. A program that has
    // stopped the collector has chosen its own pace.
    const bool hurries = is_running_ && space_.ages_survivors;
    std::size_t basic_step = hurries ? step_bytes() : step_bytes() / tracing_speed + 1;
    if (rule::has_tiny_basic_steps(space_.dialect)) basic_step = tiny_step;
    ended_cycle = advance(bytes == 0 ? basic_step : bytes);
  } else {
    // A program may count on one step to free its young garbage, so a small heap's cycle is not left half done.
    const std::size_t old_size = size_after_full_;
    const bool is_small = size_before_full_ <= largest_heap_collected_at_once;
    if (phase_ != Phase::idle && is_small) advance(Heap::unlimited);
    const bool was_full = phase_ == Phase::idle ? collect_by_generation() : advance(bytes == 0 ? step_bytes() : bytes);
    ended_cycle = was_full && size_after_full_ > old_size + std::max(old_size / 2, smallest_nursery);
  }
  schedule();
  return ended_cycle;
}

void Collector::count_foreign_finalizer() {
  space_.ages_survivors = true;
  // The costlier the next collection is, the more objects have to share it.
  const bool has_nursery = mode_ == CollectorMode::generational;
  const std::size_t full_cost = size_after_full_ / finalizer_weight;
  // A weak table that lists these objects grows with their number. Unbounded, each wait would lengthen the next.
  const std::size_t cost = has_nursery ? std::min(rescanned_bytes_ / sizeof(HashEntry), full_cost) : full_cost;
  const std::size_t weight = has_nursery ? least_nursery() / finalizers_for_a_collection : finalizer_weight;
  space_.collect_sooner(std::min(weight, allowance() / std::max(finalizers_for_a_collection, cost)));
}

void Collector::count_unmade_garbage() {
  if (space_.observer == nullptr) return;
  const std::size_t bytes = space_.observer->take_unmade_count() * unmade_object_size;
  space_.claim_unmade(is_running_ ? std::min(bytes, space_.bytes_until_collection()) : bytes);
}

void Collector::collect_fully() {
  const ScopedFlag collecting(is_collecting_);
  forget_native_references();
  const ScopedFlag thorough(marker_.is_thorough);
  needs_full_collection_ = false;
  run_full_collection();
  schedule();
}

void Collector::forget_native_references() {
  space_.forget_recent_objects();
  native_roots_.forget();
}

bool Collector::collect_in_emergency(Emergency emergency) {
  if (is_collecting_) return false;
  const ScopedFlag collecting(is_collecting_);
  marker_.emergency = Emergency::first;
  if (is_marking()) finish_full_marking();
  const bool finds_native_roots = emergency == Emergency::last_resort && native_roots_.read_stack();
  marker_.listener = finds_native_roots ? &native_roots_ : nullptr;
  run_full_collection();
  marker_.listener = nullptr;
  if (finds_native_roots && native_roots_.finish()) {
    marker_.emergency = Emergency::last_resort;
    space_.forget_recent_objects();
    run_full_collection();
  }
  marker_.emergency.reset();
  space_.pages.pool.trim(0, Heap::unlimited);
  // What finalizers hold is still there, and perhaps what weak tables do.
  needs_full_collection_ = true;
  schedule();
  return true;
}

void Collector::set_mode(CollectorMode mode) {
  if (std::exchange(mode_, mode) == mode) return;
  if (mode == CollectorMode::generational || phase_ != Phase::idle) return collect_fully();
  space_.give_up_marks();
  size_after_full_ = space_.surviving_bytes();
  schedule();
}

void Collector::set_running(bool running) {
  is_running_ = running;
  space_.ask_for_collections(running);
}

void Collector::collect_at_every_safe_point() {
  is_stressed_ = true;
  schedule();
}

// True if it did a whole full collection.
bool Collector::collect_by_generation() {
  // Waiting is to repay the time of a full collection, to which a large text adds next to nothing.
  const std::size_t costly_size = size_after_full_ - std::min(opaque_size_, size_after_full_) / 8 * 7;
  const std::size_t growth = std::max(percent_of(costly_size, tuning.major_multiplier), least_nursery());
  const bool has_grown = space_.surviving_bytes() > size_after_full_ + growth;
  if (!needs_full_collection_ && !has_grown && young_collections_left_ != 0) {
    collect_young();
    return false;
  }
  const bool is_large = is_stressed_ || space_.surviving_bytes() > largest_heap_collected_at_once;
  if (!std::exchange(needs_full_collection_, false) && is_large) return advance(is_stressed_ ? 1 : step_bytes());
  run_full_collection();
  return true;
}

void Collector::collect_young() {
  --young_collections_left_;
  if (is_stressed_ && young_collections_left_ % 16 == 0) space_.ages_survivors = !space_.ages_survivors;
  const std::size_t old_finalizers = finalizers.old_count();
  marker_.forget_threads_to_shrink();
  std::optional<YoungFilter> filter;
  if (space_.ages_survivors && (marker_.is_heap_large || is_stressed_))
    marker_.young_filter = &filter.emplace(space_, ageing.survivors());
  marker_.listener = ageing.begin() ? &ageing : nullptr;
  const std::size_t marked_before = space_.marked_bytes();
  finish_marking(true);
  marker_.young_filter = nullptr;
  marker_.listener = nullptr;
  work_done_ += space_.marked_bytes() - marked_before;
  space_.finish_young_marking(ageing.finish());
  rescanned_bytes_ = marker_.rescanned_bytes;

  if (!space_.ages_survivors || is_stressed_) return;
  if (finalizers.old_count() > old_finalizers)
    young_collections_left_ = std::min(young_collections_left_, size_after_full_ / bytes_paid_by_young_collection);
  space_.ages_survivors = finalizers.has_young();
}

void Collector::run_full_collection() {
  // A cycle in progress has marked objects that may have died since, so it cannot serve as this one.
  if (is_marking()) finish_full_marking();
  begin_marking();
  finish_full_marking();
  space_.strings.sweep(Heap::unlimited);
  space_.pages.sweep(Heap::unlimited);
  space_.pages.pool.trim(free_bytes_to_keep(), Heap::unlimited);
  finish_cycle();
}

// True if it ended the cycle.
bool Collector::advance(std::size_t bytes) {
  const int multiplier = mode_ == CollectorMode::incremental ? std::max(tuning.step_multiplier, 0) : 100;
  const std::size_t speed = std::max<std::size_t>(tracing_speed * multiplier / 100, 2);
  std::size_t work = std::min(bytes, Heap::unlimited / speed) * speed;
  if (phase_ == Phase::idle) begin_marking();
  if (phase_ != Phase::sweeping && !mark_some(work)) return false;
  if (!space_.strings.sweep(work / string_sweep_cost + 1) || !space_.pages.sweep(work / page_sweep_cost + 1))
    return false;
  if (space_.pages.pool.trim(free_bytes_to_keep(), work / group_release_cost + 1)) return false;
  finish_cycle();
  return true;
}

// True if it has finished marking. It takes what it has done from `work`.
bool Collector::mark_some(std::size_t& work) {
  const std::size_t marked_before = space_.marked_bytes();
  if (!marker_.trace_some(work)) return false;
  if (phase_ == Phase::marking) {
    phase_ = Phase::finishing_marking;
    marker_.take_retraced_objects();
    if (!marker_.trace_some(work)) return false;
  }
  finish_full_marking();
  work -= std::min(work, space_.marked_bytes() - marked_before);
  return true;
}

void Collector::begin_marking() {
  marker_.forget_threads_to_shrink();
  space_.strings.sweep(Heap::unlimited);
  size_before_full_ = space_.bytes_in_use();
  ageing.forget();
  space_.begin_full_marking();
  marker_.opaque_bytes = 0;
  phase_ = Phase::marking;
  mark_roots_(marker_, true);
}

void Collector::finish_full_marking() {
  finish_marking(false);
  marker_.emergency ? marker_.idle_code.keep() : marker_.idle_code.drop(space_, marker_.is_thorough, reset_function_);
  young_collections_left_ = is_stressed_ ? most_young_collections / 4 : most_young_collections;
  space_.ages_survivors = false;
  space_.finish_full_marking(mode_ == CollectorMode::generational);
  // If garbage lengthened the pause, each cycle would find more of it than the one before.
  size_after_full_ = space_.surviving_bytes() - std::min(doomed_bytes_, space_.surviving_bytes() / 4 * 3);
  opaque_size_ = marker_.opaque_bytes;
  marker_.is_heap_large = size_after_full_ > largest_cached_heap;
  work_done_ += space_.marked_bytes();
  phase_ = Phase::sweeping;
}

void Collector::finish_cycle() {
  phase_ = Phase::idle;
  size_after_full_ = std::min(size_after_full_, space_.surviving_bytes());  // the string table may have shrunk
  space_.to_trace.release_if_large();
  space_.to_retrace.release_if_large();
  const bool has_collapsed = size_before_full_ > 4 * (size_after_full_ + largest_heap_collected_at_once);
  if (has_collapsed && space_.allocator.owns_process) platform::return_free_memory();
}

void Collector::finish_marking(bool young_only) {
  const auto converge = [&] {
    do {
      marker_.trace_all();
      marker_.weak_tables.mark_ephemeron_values();
    } while (marker_.mark_orphaned_upvalues(young_only));
  };

  marker_.begin_atomic(young_only);
  mark_roots_(marker_, false);
  for (Object* object : space_.recent_objects()) marker_.mark(object);
  native_roots_.mark(marker_);
  finalizers.mark_due(marker_);
  converge();
  marker_.weak_tables.clear_values();

  const std::size_t reachable_bytes = space_.marked_bytes();
  finalizers.separate_unmarked(space_, young_only);
  finalizers.mark_due(marker_);
  converge();
  const std::size_t resurrected_bytes = space_.marked_bytes() - reachable_bytes;
  marker_.weak_tables.clear_values();
  marker_.weak_tables.clear_keys();
  for (SharedMetatables::Entry& entry : space_.shared_metatables.entries()) {
    if (entry.metatable != nullptr && !space_.is_marked(entry.its_class())) entry = {};
    marker_.mark(static_cast<Object*>(entry.metatable));
  }
  marker_.trace_all();  // those, and the strings that weak tables kept

  doomed_bytes_ = resurrected_bytes + marker_.weak_tables.take_cleared_bytes();
  drop_unmarked(young_only);
  if (!marker_.end_atomic()) needs_full_collection_ = true;
  space_.shapes.grant_computed_shapes();
  work_done_ += marker_.rescanned_bytes;
  // malloc would give the nursery's large blocks back after every collection, only to fault them in again. The first
  // collection only sets the mode, and a short script has no second.
  if (++space_.collection_count == 2 && space_.allocator.is_system()) platform::keep_free_memory(2 * smallest_nursery);
}

// Tells everything that knows of an object without keeping it alive.
void Collector::drop_unmarked(bool young_only) {
  space_.threads.sweep(young_only, [this](Thread* thread) {
    if (space_.is_marked(thread)) return false;
    thread->close_upvalues(space_, thread->stack);
    return true;
  });
  if (space_.observer != nullptr) space_.observer->take_unmade_count();
  if (!young_only) {
    if (space_.observer != nullptr) space_.observer->drop_unmarked();
    space_.shapes.drop_unmarked();
  }
  if (space_.on_marked) space_.on_marked(young_only);
  space_.chunks.sweep(young_only, [this](LoadedChunk* chunk) {
    if (space_.is_marked(chunk)) return false;
    chunk->release();
    return true;
  });
  space_.external_strings.sweep(young_only, [this](const ExternalString* string) {
    if (space_.is_marked(string)) return false;
    string->release();
    return true;
  });
  young_only ? space_.strings.drop_young() : space_.strings.begin_sweep();
}

std::size_t Collector::step_bytes() const {
  return mode_ == CollectorMode::generational ? smallest_nursery
                                              : std::size_t{1} << std::clamp(tuning.step_size, 0, 40);
}

// Where much survives, a larger nursery gives it time to die. It costs memory, so it must be earned by marking.
std::size_t Collector::least_nursery() const {
  constexpr std::size_t marked_bytes_for_a_byte = 256;
  return std::clamp(work_done_ / marked_bytes_for_a_byte, smallest_nursery, 4 * smallest_nursery);
}

// How much may be allocated before the collector runs again.
std::size_t Collector::allowance() const {
  if (mode_ == CollectorMode::incremental) {
    return std::max(percent_of(size_after_full_, std::max(tuning.pause, smallest_pause_percentage) - 100),
                    smallest_pause);
  }
  const std::size_t share = std::min(percent_of(space_.surviving_bytes(), tuning.minor_multiplier), largest_nursery);
  // A deep stack or a large weak table is gone through at every young collection, which must then be rarer.
  return std::max({share, least_nursery(), rescanned_bytes_});
}

// Like the nursery, this is memory that buys speed, and is earned by marking.
std::size_t Collector::tolerated_waste() const {
  const std::size_t earned = least_nursery() - smallest_nursery;
  const bool is_limited = !space_.allocator.is_system() || space_.byte_limit != Heap::unlimited;
  return earned == 0 || is_limited ? 0 : earned + size_after_full_ / 8;
}

// What the program is going to fill again before the next full collection, unless it waits for all that can be freed.
std::size_t Collector::free_bytes_to_keep() const {
  return (marker_.is_thorough ? 1 : 2) * size_after_full_ + 4 * smallest_nursery;
}

void Collector::schedule() {
  space_.pages.tolerated_waste = tolerated_waste();
  if (is_stressed_ || needs_full_collection_) return space_.collect_after(0);
  std::size_t bytes = phase_ == Phase::idle ? allowance() : step_bytes();
  // Near a limit, collect before it is reached: an emergency collection frees less.
  const std::size_t room =
      std::min(space_.byte_limit - std::min(space_.byte_limit, space_.bytes_in_use()), space_.room_to_hold());
  bytes = std::min(bytes, std::max(room / 2, smallest_pause));
  space_.collect_after(std::max<std::size_t>(bytes, 1));
}

}  // namespace perigee
