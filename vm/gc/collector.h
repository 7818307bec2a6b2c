// Decides when to collect and how much, and takes a collection through its phases.
//
// In *generational* mode, marks stay from one collection to the next. A young collection traces only from the roots
// and from what the barrier has queued, and everything that it reaches is old from then on. While the program makes
// objects with finalizers, that takes two collections: see ageing.h. When the old objects have grown enough, there is
// a full collection: at once if the heap is small, and otherwise as a cycle.
//
// In *incremental* mode, every collection is a *cycle*: a full one in steps, between which the program goes on. It
// marks, traces the roots and the barrier's queue again in one atomic step, drops the dead strings, and sweeps.
//
// The collector never runs Lua code. It queues the objects whose finalizers are due, and the runtime calls them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "vm/gc/ageing.h"
#include "vm/gc/finalizers.h"
#include "vm/gc/marker.h"
#include "vm/gc/native_roots.h"
#include "vm/object/space.h"

namespace perigee {

enum class CollectorMode : std::uint8_t { incremental, generational };

// In the units of `collectgarbage`.
struct CollectorTuning {
  int pause = 200;
  int step_multiplier = 100;
  int step_size = 13;  // a power of two
  int minor_multiplier = 20;
  int major_multiplier = 100;
};

class Collector {
 public:
  using RootMarker = std::function<void(Marker&, bool starts_cycle)>;

  Collector(Space& space, RootMarker mark_roots, IdleCode::Resetter reset_function);

  // Does the work that allocation has run up.
  void pay_debt();
  // Leaves it for a little later.
  void postpone() { space_.collect_after(is_stressed_ ? 0 : 1); }

  // Does the work for `bytes` of allocation, or one basic step for 0. True if that ended a cycle; in generational mode,
  // as in stock Lua, only one that found the heap still growing.
  bool step(std::size_t bytes);

  // Counts the garbage that compiled code has done without, so that a program that waits for garbage gets there.
  void count_unmade_garbage();

  // Brings the next collection nearer by that share of the distance between two.
  void add_pressure(std::size_t divisor) { space_.collect_sooner(allowance() / divisor + 1); }

  // An object has got a finalizer that may release something that the collector cannot see, such as a socket.
  void count_foreign_finalizer();

  // From now on, idle functions keep their lowered code, and so their string literals.
  void keep_idle_code() {
    reset_function_ = [](Function&) { return false; };
  }

  // How many bytes it has traced or looked at so far.
  [[nodiscard]] std::uint64_t work_done() const { return work_done_; }

  void collect_fully();

  // Frees what it can, from inside an allocation: no stack moves, and no finalizer runs.
  bool collect_in_emergency(Emergency emergency);
  // For a point at which C++ code has rooted all that it uses.
  void forget_native_references();

  [[nodiscard]] CollectorMode mode() const { return mode_; }
  void set_mode(CollectorMode mode);

  [[nodiscard]] bool is_running() const { return is_running_; }
  void set_running(bool running);

  // Stress builds: every safe point collects.
  void collect_at_every_safe_point();

  // Threads whose stacks are mostly unused, since the last call.
  Thread* next_thread_to_shrink() { return marker_.next_thread_to_shrink(); }

  CollectorTuning tuning;
  Finalizers finalizers;
  Ageing ageing;

 private:
  enum class Phase : std::uint8_t { idle, marking, finishing_marking, sweeping };

  [[nodiscard]] bool is_marking() const { return phase_ == Phase::marking || phase_ == Phase::finishing_marking; }
  bool collect_by_generation();
  void collect_young();
  bool mark_some(std::size_t& work);
  void finish_full_marking();
  void finish_cycle();
  void drop_unmarked(bool young_only);
  bool advance(std::size_t bytes);
  void begin_marking();
  void finish_marking(bool young_only);
  void run_full_collection();
  void schedule();
  [[nodiscard]] std::size_t least_nursery() const;
  [[nodiscard]] std::size_t allowance() const;
  [[nodiscard]] std::size_t tolerated_waste() const;
  [[nodiscard]] std::size_t free_bytes_to_keep() const;
  [[nodiscard]] std::size_t step_bytes() const;

  Space& space_;
  RootMarker mark_roots_;
  IdleCode::Resetter reset_function_;
  Marker marker_;
  NativeRoots native_roots_;
  CollectorMode mode_ = CollectorMode::incremental;
  Phase phase_ = Phase::idle;
  bool is_running_ = false;
  bool is_collecting_ = false;
  bool is_stressed_ = false;
  bool needs_full_collection_ = false;
  std::size_t size_after_full_ = 0;
  std::size_t size_before_full_ = 0;
  std::size_t young_collections_left_ = 0;  // before the next full one
  std::size_t opaque_size_ = 0;             // of size_after_full_: see Marker::opaque_bytes
  // What the last collection has left to finalizers, or as the empty entries of weak tables.
  std::size_t doomed_bytes_ = 0;
  std::size_t rescanned_bytes_ = 0;  // by the last young collection
  std::uint64_t work_done_ = 0;
};

}  // namespace perigee
