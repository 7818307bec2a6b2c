// The marker's inner loop, for what most objects are: small tables, closures, upvalues and short strings.
//
// To look at an object's color is mostly a cache miss. So tracing an object only lists what it refers to, without a
// branch, and each of those is marked and traced in one visit. In a large heap it is prefetched first, and waits in a
// short line while others are visited.
//
// Invariant: when `run` returns, its own lists are empty, and whatever is marked but not traced is in Heap::to_trace.
#pragma once

#include <array>

#include "vm/gc/marker.h"
#include "vm/object/function.h"
#include "vm/object/table.h"

namespace perigee {

// A visit that is due: the address of an object, plus what is left to do for it.
class Visit {
 public:
  enum class Work : std::uint8_t { mark_and_trace, trace, trace_items };

  Visit() = default;
  explicit Visit(std::uintptr_t object) : word_(object) {}
  Visit(const Object* object, Work work = Work::mark_and_trace)
      : word_(reinterpret_cast<std::uintptr_t>(object) + static_cast<std::uintptr_t>(work)) {}

  [[nodiscard]] Work work() const { return static_cast<Work>(word_ % granule_size); }
  [[nodiscard]] Object* object(Work known) const {
    return reinterpret_cast<Object*>(word_ - static_cast<std::uintptr_t>(known));
  }

  void prefetch() const {
    constexpr std::size_t cache_line_size = 64;
    __builtin_prefetch(reinterpret_cast<void*>(word_));
    __builtin_prefetch(reinterpret_cast<void*>(word_ + cache_line_size));
  }

 private:
  std::uintptr_t word_;
};

// These are apart from the tracer, so that the compiler can keep that in registers.
struct VisitLists {
  static constexpr std::size_t most_items = 16;
  static constexpr std::size_t most_in_line = 16;
  // There is room above this for the references of one object, and for the line.
  static constexpr std::size_t most_on_stack = 512;

  std::array<Visit, most_on_stack + most_slots + most_items + 2 + most_in_line> stack;
  std::array<Visit, most_in_line> line;
};

template <bool prefetches, bool has_listener>
class QuickTracer {
 public:
  QuickTracer(Marker& marker, Heap& heap, VisitLists& lists)
      : marker_(marker), queue_(heap.to_trace), stamp_(heap), lists_(lists), top_(lists.stack.data()) {}

  // Traces what is queued until about `bytes` are done, and gives how many it has done.
  std::size_t run(std::size_t bytes) {
    for (Visit visit; take_next(visit);) {
      if (!make(visit)) continue;
      if (stamp_.bytes() + traced_bytes_ >= bytes) break;
      if (top_ > lists_.stack.data() + VisitLists::most_on_stack) [[unlikely]]
        hand_over(marker_, lists_.stack.data(), std::exchange(top_, lists_.stack.data()));
    }
    while (first_ != last_) *top_++ = lists_.line[first_++ % lists_.line.size()];
    hand_over(marker_, lists_.stack.data(), top_);
    return stamp_.bytes() + traced_bytes_;
  }

 private:
  using Work = Visit::Work;

  bool take_unvisited(Visit& visit) {
    if (top_ != lists_.stack.data()) [[likely]] {
      visit = *--top_;
      return true;
    }
    if (queue_.empty()) return false;
    visit = {queue_.pop(), Work::trace};
    return true;
  }

  bool take_next(Visit& visit) {
    if (!prefetches) return take_unvisited(visit);
    while (take_unvisited(visit)) {
      visit.prefetch();
      Visit& place = lists_.line[last_ % lists_.line.size()];
      if (last_++ - first_ == lists_.line.size()) [[likely]] {
        ++first_;
        std::swap(visit, place);
        return true;
      }
      place = visit;
    }
    if (first_ == last_) return false;
    visit = lists_.line[first_++ % lists_.line.size()];
    return true;
  }

  // False if there was nothing to do.
  bool make(Visit visit) {
    if (visit.work() == Work::mark_and_trace) [[likely]] {
      Object* object = visit.object(Work::mark_and_trace);
      if (stamp_.is_marked(object)) return false;
      if (has_listener) marker_.listener->about_to_mark(*object);
      stamp_.mark(object);
      trace(*object);
    } else if (visit.work() == Work::trace) {
      traced_bytes_ += sizeof(Table);
      trace(*visit.object(Work::trace));
    } else {
      list_items(*static_cast<Table*>(visit.object(Work::trace_items)));
    }
    return true;
  }

  void trace(Object& object) {
    if (object.kind == ObjectKind::table && is_usual(static_cast<Table&>(object))) [[likely]] {
      list_references(static_cast<Table&>(object));
    } else if (object.kind == ObjectKind::closure) {
      list_references(static_cast<Closure&>(object));
    } else if (object.kind == ObjectKind::upvalue) {
      list(*static_cast<Upvalue&>(object).location);
    } else {
      if (!Marker::is_leaf(object)) traced_bytes_ += marker_.trace(&object);
      return;
    }
    object.barrier = Barrier::retrace_owner;
  }

  // It is small, and is neither weak nor a dictionary.
  static bool is_usual(const Table& table) {
    return !table.shape->is_dictionary && table.hash == nullptr && table.array_capacity <= VisitLists::most_items &&
           (table.metatable == nullptr || !table.metatable->shape->may_have(Metamethod::mode));
  }

  // What is listed last is visited first, and what comes first in a table was mostly made first.
  void list_references(const Table& table) {
    list_unless_marked(table.shape);
    if (table.metatable != nullptr) list_unless_marked(table.metatable);
    if (table.array_capacity != 0) {
      const bool is_separate = !table.owns_cell_of(table.array);
      if (is_separate) stamp_.mark_storage(table.array - 1, Table::array_size(table.array_capacity));
      if (prefetches && is_separate) {
        __builtin_prefetch(table.item_tags());
        __builtin_prefetch(table.array);
        *top_++ = {&table, Work::trace_items};
      } else {
        list_items(table);
      }
    }
    if (table.slot_capacity == 0) return;
    if (!table.owns_cell_of(table.slots)) stamp_.mark_storage(table.slots, table.slot_capacity * sizeof(Value));
    for (const Value *first = table.slots, *slot = first + table.shape->slot_count; slot != first;) list(*--slot);
  }

  void list_items(const Table& table) {
    const std::uint64_t* payloads = table.array;
    const std::uint8_t* tags = table.item_tags();
    for (std::size_t index = table.array_capacity; index-- > 0;) list({payloads[index], static_cast<Tag>(tags[index])});
  }

  void list_references(Closure& closure) {
    list_unless_marked(closure.function);
    for (const Upvalue* upvalue : closure.upvalues()) {
      if (upvalue != nullptr) *top_++ = upvalue;
    }
  }

  // For what many objects share, and so is in the cache.
  void list_unless_marked(const Object* object) {
    if (!stamp_.is_marked(object)) [[unlikely]]
      *top_++ = object;
  }

  void list(const Value& value) {
    *top_ = Visit(value.bits);
    top_ += value.is_collectable() ? 1 : 0;
  }

  // The marker's general way needs no list but the heap's, which can grow.
  [[gnu::noinline]] static void hand_over(Marker& marker, const Visit* first, const Visit* end) {
    for (const Visit visit : std::span(first, end)) {
      Object* object = visit.object(visit.work());
      visit.work() == Work::mark_and_trace ? marker.mark(object) : static_cast<void>(marker.trace(object));
    }
  }

  Marker& marker_;
  WorkList<Object>& queue_;
  Heap::Stamp stamp_;
  VisitLists& lists_;
  Visit* top_;
  std::size_t first_ = 0;  // in the line
  std::size_t last_ = 0;
  std::size_t traced_bytes_ = 0;  // beside those that the stamp has counted
};

}  // namespace perigee
