// The collected heap: allocation, its limit, mark state and the write barrier. It knows no object type.
//
// It holds *objects*, which start with a header, and *storage*, headerless memory that belongs to one object (a
// table's array, a thread's stack). Both are cells in pages, or, past largest_cell_size, blocks of their own. Neither
// moves or has a destructor: whatever a collection does not mark is free afterwards.
//
// Invariants
// - While marks are in force (during an incremental cycle, and always in generational mode), an armed object refers
//   only to marked objects and survivors (see vm/gc/ageing.h). So every store of a reference into an object calls
//   write_barrier.
// - The storage of a marked object is marked, which allocate_storage sees to.
// - Allocation never collects; it raises `interrupt_flags`, and the VM collects at its next safe point. The exception
// is
//   the emergency collection when memory runs out, which keeps the last few objects made, besides everything
//   reachable. So an object is valid by the next allocation, and storage has been handed to its owner.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <new>
#include <span>
#include <utility>
#include <vector>

#include "vm/memory/allocator.h"
#include "vm/memory/interrupt_flags.h"
#include "vm/memory/large_blocks.h"
#include "vm/memory/object.h"
#include "vm/memory/outside_memory.h"
#include "vm/memory/page.h"
#include "vm/memory/page_space.h"
#include "vm/memory/work_list.h"

namespace perigee {

// An allocation that is refused tries again after each of these collections.
enum class Emergency : std::uint8_t {
  first,        // it takes weak references for strong ones, and keeps the last few objects made
  last_resort,  // of all those, it keeps only what C++ code refers to
};

class Heap {
 public:
  static constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

  explicit Heap(Allocator source) : allocator(source) {}
  Heap(const Heap&) = delete;
  Heap& operator=(const Heap&) = delete;
  ~Heap() = default;

  // Allocation. Everything here throws std::bad_alloc, except where it says otherwise.

  template <typename T, typename... Arguments>
  T* make(std::size_t size, Arguments&&... arguments) {
    fail_if_told();
    T* object = new (allocate(size)) T(std::forward<Arguments>(arguments)...);
    if (size > largest_cell_size) object->is_large = true;
    keep_recent(object);
    return object;
  }

  // An object from malloc, whatever the allocator and the limit say. No script may choose how many of these there are.
  template <typename T, typename... Arguments>
  T* make_beyond_limit(Arguments&&... arguments) {
    T* object = new (allocate_beyond_limit(sizeof(T))) T(std::forward<Arguments>(arguments)...);
    object->is_large = true;
    return object;
  }

  // For a large object that is about to be filled. Storage is taken for such by itself.
  void expect_filling(const void* large) const;

  // A cell of that class if one is at hand, and otherwise null.
  void* take_free_cell(std::size_t size_class, std::size_t cell_size) {
    FreeRun& run = free_runs[size_class];
    return run.next == run.end ? nullptr : std::exchange(run.next, run.next + cell_size);
  }

  // For when there is none.
  void* allocate_from_next_run(std::size_t size_class);

  void* allocate_storage(const Object& owner, std::size_t size) {
    fail_if_told();
    void* storage = size <= largest_cell_size && spare_storage_[size_class_of(size)] != nullptr
                        ? take_spare_storage(size_class_of(size))
                        : allocate(size);
    if (size > largest_cell_size) expect_filling(storage);
    if (marks_in_force_ && is_marked(&owner)) mark_storage(storage, size);
    return storage;
  }

  // Changes the size of storage that is larger than a cell before and after, keeping its contents.
  void* resize_large_storage(void* storage, std::size_t new_size);

  // The storage may be handed out again at once, so a loop that only reshapes a table needs no collection.
  void release_storage(void* storage, std::size_t size) noexcept;

  // Fails like an allocation if `size` more bytes would pass the limit.
  void require_room(std::size_t size);

  // Runs an emergency collection, or throws if there can be none now.
  void recover_or_throw(Emergency emergency = Emergency::first) const;

  // Shields an object that only C++ code refers to from an emergency collection.
  void keep_recent(Object* object) { recent_[next_recent_++ % recent_.size()] = object; }

  [[nodiscard]] std::size_t bytes_in_use() const;
  // The same, but with every page whole that has a cell in use.
  [[nodiscard]] std::size_t bytes_held() const { return pages.pool.bytes_taken() + bytes_in_blocks(); }

  // How much more may be held. Objects do not move, so the limit allows half as much again for the gaps between them.
  [[nodiscard]] std::size_t room_to_hold() const {
    const std::size_t most = byte_limit + std::min(byte_limit / 2, unlimited - byte_limit);
    return most - std::min(most, bytes_held());
  }

  // The new one is told of memory that came from the old one when that is freed.
  void replace_allocator(Allocator replacement);

  // The write barrier.

  void write_barrier(Object& owner, Object* target) {
    if (owner.barrier != Barrier::none) [[unlikely]]
      remember(owner, target);
  }

  // For a change of many references at once.
  void write_barrier(Object& owner) {
    if (owner.barrier != Barrier::none) [[unlikely]]
      retrace(owner);
  }

  // A large object is traced in slices, each of its parts from the front. This gives how many places of each part are
  // done. Whoever moves a reference to one of those must `retain` its target.
  [[nodiscard]] std::size_t traced_places(const Object& owner) const {
    return &owner == partly_traced ? slice_position : 0;
  }

  // Keeps a cell that refers to nothing for good, which spares every full collection the marking of it. Past a small
  // amount of those, this does nothing.
  void pin(Object* leaf);
  // Lets an object survive the next collection, for holders that have no barrier of their own.
  void retain(Object* object) {
    if (marks_in_force_ && !is_marked(object)) mark_and_queue(object);
  }

  // Whether such a holder may have it without `retain`.
  [[nodiscard]] bool may_cache(const Object* object) const { return is_marked(object) || !marks_in_force_; }

  void remember(Object& owner, Object* target) noexcept;

  // Marking, for the collector.

  [[nodiscard]] bool are_marks_in_force() const { return marks_in_force_; }
  [[nodiscard]] bool is_marked(const Object* object) const { return (object->color & color_) != 0; }

  // What marking reads and counts, as a value that a loop can keep in registers. In the heap itself, the compiler has
  // to assume that every store into an object changes it.
  class Stamp {
   public:
    explicit Stamp(Heap& heap) : heap_(heap), color_(heap.color_), bitmap_(heap.mark_bitmap_) {}
    Stamp(const Stamp&) = delete;
    Stamp& operator=(const Stamp&) = delete;
    ~Stamp() { heap_.marked_bytes_ += bytes_; }

    [[nodiscard]] bool is_marked(const Object* object) const { return (object->color & color_) != 0; }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }  // of the cells that it has marked
    void mark(Object* object) {
      const bool is_large = object->is_large;
      object->color = color_;
      if (is_large) [[unlikely]]
        return heap_.mark_large(object);
      mark_cell(object);
    }
    void mark_storage(const void* storage, std::size_t size) {
      if (size > largest_cell_size) return heap_.mark_large(storage);
      if (!(Page::containing(storage).*bitmap_).test(Page::granule_of(storage))) mark_cell(storage);
    }

   private:
    void mark_cell(const void* cell) {
      (Page::containing(cell).*bitmap_).set(Page::granule_of(cell));
      bytes_ += Page::size_of_cell(cell);
    }

    Heap& heap_;
    std::uint8_t color_;
    PageBitmap Page::* bitmap_;
    std::size_t bytes_ = 0;
  };

  void mark(Object* object) { Stamp(*this).mark(object); }
  void mark_and_queue(Object* object) {
    mark(object);
    if (!to_trace.try_push(object)) [[unlikely]]
      defer(object);
  }

  void mark_storage(const void* storage, std::size_t size) { Stamp(*this).mark_storage(storage, size); }
  [[nodiscard]] bool has_deferred() const { return has_deferred_; }
  // Calls `trace` for each object that found no room in a work list. False if there were none.
  bool trace_deferred(const std::function<void(Object*)>& trace);

  // A survivor has the color that is not in use, and so is unmarked. Its memory, and that of its storage, stays marked
  // until the next young marking begins, which keeps the allocator away from it.
  void make_survivor(Object* marked) const { marked->color = color_ ^ both_colors; }
  [[nodiscard]] bool is_survivor(const Object* object) const { return object->color == (color_ ^ both_colors); }
  // False if it has been marked in the meantime, and so is old.
  bool unmark_survivor(const Object* survivor);
  void unmark_storage(const void* storage, std::size_t size) { unmark_memory(storage, size > largest_cell_size); }

  // Gives the address of each that may have an object that was made since the last collection.
  template <typename Visitor>
  void for_each_new_page_or_block(Visitor visit) const {
    pages.for_each_used_page(visit);
    for (const LargeBlock* block = large_blocks_.newest(); block != nullptr && block->age == 0; block = block->next)
      visit(block + 1);
  }

  [[nodiscard]] std::span<Object* const> recent_objects() const { return recent_; }
  void forget_recent_objects() { recent_.fill(nullptr); }

  // The phases of a collection. A young one needs only its last, as marks stay from one to the next.

  void begin_full_marking();
  void finish_full_marking(bool keep_marks);
  // Between collections: the next one is a full one.
  void give_up_marks() { marks_in_force_ = false; }
  // Keeps an object that has just died, while PageSpace::is_sweep_held.
  void revive(Object* object);
  void finish_young_marking(bool has_survivors);

  [[nodiscard]] std::size_t marked_bytes() const { return marked_bytes_; }
  [[nodiscard]] std::size_t surviving_bytes() const { return marked_bytes_ + outside.bytes(); }

  // Asks for a collection once `bytes` more have been allocated.
  void collect_after(std::size_t bytes);
  // Asks for it as if `bytes` more had been allocated.
  void collect_sooner(std::size_t bytes);
  // Counts garbage that the program would have made, had it not been optimized away, until the next collection.
  void claim_unmade(std::size_t bytes) { claim(bytes); }
  // While this is off, allocation runs up a debt but does not ask for anything.
  void ask_for_collections(bool asks);
  [[nodiscard]] bool is_collection_due() const { return claimed_bytes() >= threshold_; }
  [[nodiscard]] std::size_t bytes_until_collection() const {
    return threshold_ - std::min(threshold_, claimed_bytes());
  }
  // What has been allocated beyond that.
  [[nodiscard]] std::size_t overdraft() const {
    return claimed_bytes() > threshold_ ? claimed_bytes() - threshold_ : 0;
  }

  InterruptFlags interrupt_flags;
  std::array<FreeRun, size_class_count> free_runs;

  Allocator allocator;
  PageSpace pages{*this, allocator};
  OutsideMemory outside{*this, OutsideMemory::Use::program};
  OutsideMemory engine_memory{*this, OutsideMemory::Use::engine};
  std::size_t byte_limit = unlimited;
  // Young collections make their survivors old only at the second time. It costs a second marking of them.
  bool ages_survivors = false;
  bool allows_emergency_collection = true;              // not while references are in machine registers
  std::function<bool(Emergency)> collect_in_emergency;  // false if that is not possible now
  // Stress builds ask this at every allocation, and while it is set they hand out free cells one at a time.
  std::function<bool()> should_fail;
  // For a profiler: it hears the size of each new cell and block, and of a block's growth. While it is set, free cells
  // are handed out one at a time, so that no fast path has to know of it. It must not throw, or allocate from the heap.
  std::function<void(std::size_t bytes)> on_allocation;

  WorkList<Object> to_trace;
  WorkList<Object> to_retrace;
  WorkList<Object> to_slice;  // large objects that wait to become the partly traced one
  Object* partly_traced = nullptr;
  std::size_t slice_position = 0;

 private:
  friend class HeapMap;
  friend class OutsideMemory;
  friend class PageSpace;

  static constexpr std::uint8_t both_colors = 3;

  // Storage that its owner has released. It stays taken, and marked if it was, until the next collection ends.
  struct SpareCell {
    SpareCell* next;
  };

  struct PinnedCells {
    Page* page;
    PageBitmap cells;
  };

  void fail_if_told() const {
#ifdef PERIGEE_STRESS
    // The last resort takes two markings, so it is not tried every time.
    if (should_fail && should_fail())
      recover_or_throw(next_recent_ % 7 == 0 ? Emergency::last_resort : Emergency::first);
#endif
  }

  void* allocate(std::size_t size) {
    if (size > largest_cell_size) return allocate_large(size);
    const std::size_t size_class = size_class_of(size);
    void* cell = take_free_cell(size_class, cell_sizes[size_class]);
    return cell != nullptr ? cell : allocate_from_next_run(size_class);
  }

  void* take_spare_storage(std::size_t size_class);
  [[nodiscard]] bool hands_out_single_cells() const;
  void* allocate_from_next_page(std::size_t size_class);
  void* start_run(std::size_t size_class);
  void* allocate_large(std::size_t size);
  void* allocate_beyond_limit(std::size_t size);
  void* add_large_block(void* memory, std::size_t size);
  void* try_resize_block(void* block, std::size_t old_size, std::size_t new_size) noexcept;
  void mark_large(const void* memory);
  void unmark_memory(const void* memory, bool is_large);
  void abandon_free_runs();
  void retrace(Object& owner) noexcept;
  void defer(Object* object);
  void claim(std::size_t size);
  void watch_resident_size(std::size_t growth) noexcept;

  // What `attempt` gives, unless that is still null or false after the emergency collections. Then it throws.
  template <typename Attempt>
  auto collect_if_refused(Attempt attempt) const -> decltype(attempt()) {
    if (const auto result = attempt()) return result;
    for (const Emergency emergency : {Emergency::first, Emergency::last_resort}) {
      recover_or_throw(emergency);
      if (const auto result = attempt()) return result;
    }
    throw std::bad_alloc();
  }

  [[nodiscard]] std::size_t claimed_bytes() const { return claimed_bytes_ + outside.bytes(); }
  [[nodiscard]] bool has_room(std::size_t size) const {
    return size <= byte_limit &&
           claimed_bytes() + large_blocks_.header_bytes() + engine_memory.bytes() <= byte_limit - size;
  }
  [[nodiscard]] std::size_t bytes_in_blocks() const {
    return large_blocks_.bytes() + outside.bytes() + engine_memory.bytes();
  }

  std::uint8_t color_ = 1;
  bool marks_in_force_ = false;
  bool has_deferred_ = false;
  bool asks_for_collections_ = false;
  PageBitmap Page::* mark_bitmap_ = &Page::live;

  std::size_t claimed_bytes_ = 0;  // what survived the last collection, and all free runs and blocks taken since
  std::size_t marked_bytes_ = 0;
  std::size_t unwatched_growth_ = 0;
  std::size_t threshold_ = unlimited;

  std::size_t next_recent_ = 0;
  std::array<Object*, 16> recent_{};

  std::array<SpareCell*, size_class_count> spare_storage_{};
  LargeBlocks large_blocks_{allocator};
  std::vector<PinnedCells> pinned_;
  std::size_t pinned_bytes_ = 0;
};

// While one of these lives, an allocation that fails throws at once.
class NoCollection {
 public:
  explicit NoCollection(Heap& heap)
      : heap_(heap), was_allowed_(std::exchange(heap.allows_emergency_collection, false)) {}
  NoCollection(const NoCollection&) = delete;
  NoCollection& operator=(const NoCollection&) = delete;
  ~NoCollection() { heap_.allows_emergency_collection = was_allowed_; }

 private:
  Heap& heap_;
  bool was_allowed_;
};

// For the few small objects that must be made whatever the heap's limit says. If a host's allocator refuses them, they
// come from a reserve of a few pages.
class NoLimit {
 public:
  explicit NoLimit(Heap& heap)
      : no_collection_(heap),
        heap_(heap),
        limit_(std::exchange(heap.byte_limit, Heap::unlimited)),
        could_use_reserve_(std::exchange(heap.pages.may_use_reserve, true)) {}
  NoLimit(const NoLimit&) = delete;
  NoLimit& operator=(const NoLimit&) = delete;
  ~NoLimit() {
    heap_.byte_limit = limit_;
    heap_.pages.may_use_reserve = could_use_reserve_;
  }

 private:
  NoCollection no_collection_;
  Heap& heap_;
  std::size_t limit_;
  bool could_use_reserve_;
};

}  // namespace perigee
