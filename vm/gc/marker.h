// Finds the reachable objects. Marking an object queues it, and tracing it marks what it refers to, so no chain of
// references, however long, uses native stack.
#pragma once

#include <cstddef>
#include <optional>

#include "vm/gc/idle_code.h"
#include "vm/gc/weak_tables.h"
#include "vm/object/function.h"
#include "vm/object/space.h"
#include "vm/object/table.h"
#include "vm/object/thread.h"

namespace perigee {

class YoungFilter;

class MarkListener {
 public:
  virtual void about_to_mark(Object& object) = 0;

 protected:
  ~MarkListener() = default;
};

class Marker {
 public:
  explicit Marker(Space& space) : weak_tables(space, *this), space_(space) {}

  // It refers to nothing, and so is never traced or armed. Most of a small heap is the libraries' builtins.
  static bool is_leaf(const Object& object) {
    return object.kind == ObjectKind::short_string || (object.kind == ObjectKind::native_function &&
                                                       static_cast<const NativeFunction&>(object).upvalue_count == 0);
  }

  // `object` may be null.
  void mark(Object* object) {
    if (object != nullptr && !space_.is_marked(object)) mark_unmarked(object);
  }

  void mark(Value value) {
    if (value.is_collectable() && !space_.is_marked(value.as_object())) mark_unmarked(value.as_object());
  }

  // For a thread that is running, and so changes without a barrier.
  void mark_running(Thread& thread);

  // Marks what a marked object refers to. Returns roughly how many bytes it visited.
  std::size_t trace(Object* object);
  // Traces until about `bytes` of objects are done. True if none is left.
  bool trace_some(std::size_t bytes);
  void trace_all();
  // Traces one queued object and returns it, or null if there is none.
  Object* trace_next();

  // The last step of a marking is atomic: the program does not run until end_atomic.
  void begin_atomic(bool is_young);
  // False if there was no memory to note a thread that the next young collection would have to trace.
  [[nodiscard]] bool end_atomic();

  // Marks the values of reachable upvalues that are open on unreachable threads. True if that found anything new.
  bool mark_orphaned_upvalues(bool young_only);

  // Marks the keys that have values, and lets go of the others.
  void mark_key(HashPart& part, HashEntry& entry) {
    const Value key = entry.key();
    if (!key.is_collectable() || entry.has_dead_key() || space_.is_marked(key.as_object())) return;
    entry.is_empty() ? part.kill_key(entry) : mark_unmarked(key.as_object());
  }

  // Queues what the barrier has collected so far, which leaves the atomic step less to do.
  void take_retraced_objects();

  // Bytes of stacks and weak tables that the last atomic step went through. The next is likely to do so again.
  std::size_t rescanned_bytes = 0;

  // It adds the size of each large string, userdata and array of numbers that it traces. They take little time.
  std::size_t opaque_bytes = 0;
  bool is_heap_large = false;  // for the processor's caches
  // Set while the program waits for all that can be freed: the unused part of every stack, too.
  bool is_thorough = false;
  std::optional<Emergency> emergency;
  MarkListener* listener = nullptr;
  const YoungFilter* young_filter = nullptr;

  void forget_threads_to_shrink();
  Thread* next_thread_to_shrink();

  WeakTables weak_tables;
  IdleCode idle_code;

 private:
  void mark_unmarked(Object* object) {
    if (listener != nullptr) [[unlikely]]
      listener->about_to_mark(*object);
    if (is_leaf(*object)) {
      space_.mark(object);
    } else {
      space_.mark_and_queue(object);
    }
  }

  // Each returns roughly how many bytes it visited.
  std::size_t trace_table(Table& table);
  std::size_t trace_next_slice();
  std::size_t trace_thread(Thread& thread);
  std::size_t trace_function(Function& function);
  bool mark_items(const Table& table, std::size_t from, std::size_t to);
  void mark_entries(HashPart* part, std::size_t from, std::size_t to);
  void note_stack_use(Thread& thread, const Value* used_end);
  void mark_values(std::span<const Value> values);
  void mark_frames(Thread& thread, Value* end);
  void keep_code(const Function& function, Instruction* pc);

  Space& space_;
  const Thread* running_ = nullptr;  // the last that was marked so; only ever compared
  bool is_atomic_ = false;
  bool is_young_ = false;
  bool has_lost_shared_thread_ = false;
  WorkList<Thread> threads_to_shrink_;
  WorkList<Thread> shared_threads_;
};

}  // namespace perigee
