#include "vm/gc/marker.h"

#include <algorithm>
#include <cstring>
#include <ranges>
#include <utility>

#include "compiler/dialect/collector.h"
#include "vm/gc/quick_tracer.h"
#include "vm/gc/storage.h"
#include "vm/gc/young_filter.h"
#include "vm/object/userdata.h"

namespace perigee {
namespace {

// A table with more entries than this is not traced again after a store: the barrier marks the stored value.
constexpr std::size_t largest_retraced_table = 256;

// How many entries of a large table an incremental step traces in one go.
constexpr std::size_t slice_size = 1024;

// From this many items on, an array of numbers takes next to no time for its size.
constexpr std::size_t least_opaque_array = 512 * slice_size;

// Looking at an object's color is mostly a cache miss, so a long list asks for those this far ahead.
constexpr std::size_t prefetch_distance = 16;

// A stack that the program keeps filling again is not worth shrinking.
constexpr std::uint8_t unused_collections_before_shrinking = 8;

std::size_t size_of(const HashPart* part) { return part != nullptr ? part->used : 0; }

// Adding to each byte sets its top bit if it is such a tag.
bool has_collectable_among_eight(const std::uint8_t* tags) {
  constexpr std::uint64_t each_byte = 0x0101'0101'0101'0101;
  std::uint64_t word = 0;
  std::memcpy(&word, tags, sizeof word);
  return ((word + each_byte * (0x80 - static_cast<int>(Tag::short_string))) & each_byte * 0x80) != 0;
}

template <typename Owner>
void mark_storage_of(Heap& heap, const Owner& owner) {
  Heap::Stamp stamp(heap);
  for_each_storage(owner, [&](const void* storage, std::size_t size) { stamp.mark_storage(storage, size); });
}

template <bool prefetches, bool has_listener = false>
[[gnu::noinline, gnu::flatten]] std::size_t trace_quickly(Marker& marker, Heap& heap, std::size_t bytes) {
  VisitLists lists;
  return QuickTracer<prefetches, has_listener>(marker, heap, lists).run(bytes);
}

}  // namespace

bool Marker::trace_some(std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    if (!space_.to_trace.empty()) {
      const auto trace_queued = listener != nullptr ? trace_quickly<true, true>
                                : is_heap_large     ? trace_quickly<true>
                                                    : trace_quickly<false>;
      done += trace_queued(*this, space_, bytes - done);
    } else if (space_.partly_traced != nullptr) {
      done += trace_next_slice();
    } else if (!space_.to_slice.empty()) {
      space_.partly_traced = space_.to_slice.pop();
      space_.slice_position = 0;
    } else {
      return true;
    }
  }
  return false;
}

void Marker::trace_all() {
  do {
    trace_some(Heap::unlimited);
  } while (space_.trace_deferred([this](Object* object) { trace(object); }));
}

Object* Marker::trace_next() {
  if (space_.to_trace.empty()) return nullptr;
  Object* object = space_.to_trace.pop();
  trace(object);
  return object;
}

void Marker::take_retraced_objects() {
  while (!space_.to_retrace.empty() && space_.to_trace.make_room()) {
    space_.to_trace.push_into_room(space_.to_retrace.pop());
  }
}

void Marker::begin_atomic(bool is_young) {
  rescanned_bytes = 0;
  is_atomic_ = true;
  is_young_ = is_young;
  if (emergency) running_ = nullptr;  // another may be running by now
  while (!space_.to_retrace.empty()) {
    trace(space_.to_retrace.pop());
    take_retraced_objects();
    trace_some(Heap::unlimited);
  }
}

bool Marker::end_atomic() {
  is_atomic_ = is_young_ = false;
  while (!shared_threads_.empty()) space_.write_barrier(*shared_threads_.pop());
  return !std::exchange(has_lost_shared_thread_, false);
}

[[gnu::noinline, gnu::flatten]] std::size_t Marker::trace(Object* object) {
  object->barrier = Barrier::retrace_owner;
  switch (object->kind) {
    case ObjectKind::table: return trace_table(*static_cast<Table*>(object));
    case ObjectKind::thread: return trace_thread(*static_cast<Thread*>(object));
    case ObjectKind::function: return trace_function(*static_cast<Function*>(object));
    case ObjectKind::closure: {
      auto* closure = static_cast<Closure*>(object);
      mark(closure->function);
      for (Upvalue* upvalue : closure->upvalues()) mark(upvalue);
      return Closure::size_for(closure->upvalue_count);
    }
    case ObjectKind::upvalue: mark(*static_cast<Upvalue*>(object)->location); break;
    case ObjectKind::native_function: mark_values(static_cast<NativeFunction*>(object)->upvalues()); break;
    case ObjectKind::userdata: {
      auto* userdata = static_cast<Userdata*>(object);
      mark(static_cast<Object*>(userdata->metatable));
      mark_values(userdata->user_values());
      if (userdata->is_large) opaque_bytes += userdata->size;
      break;
    }
    case ObjectKind::long_string: {
      auto* string = static_cast<String*>(object);
      if (string->origin == String::Origin::buffer) mark(string->buffer());
      if (string->origin == String::Origin::plain && string->is_large) opaque_bytes += string->length;
      break;
    }
    case ObjectKind::string_buffer: mark(static_cast<StringBuffer*>(object)->replaced); break;
    case ObjectKind::shape: {
      auto* shape = static_cast<Shape*>(object);
      mark(shape->key_list);
      mark(shape->parent);
      mark(shape->watch);
      break;
    }
    case ObjectKind::key_list: {
      auto* list = static_cast<KeyList*>(object);
      for (Object* key : std::span(list->keys(), list->count)) mark(key);
      break;
    }
    case ObjectKind::chunk:
      mark(static_cast<Object*>(static_cast<LoadedChunk*>(object)->long_strings));
      mark(static_cast<Object*>(static_cast<LoadedChunk*>(object)->source));
      break;
    case ObjectKind::short_string:
    case ObjectKind::watch: break;
  }
  return 2 * granule_size;
}

void Marker::mark_values(std::span<const Value> values) {
  for (const Value& value : values) mark(value);
}

[[gnu::noinline, gnu::flatten]] std::size_t Marker::trace_table(Table& table) {
  mark(table.shape);
  mark_storage_of(space_, table);
  const std::size_t entry_count = table.array_capacity + size_of(dictionary_of(table)) + size_of(table.hash);
  if (table.metatable != nullptr) {
    mark(static_cast<Object*>(table.metatable));
    if (table.metatable->shape->may_have(Metamethod::mode) && emergency != Emergency::first &&
        weak_tables.take(table, is_atomic_)) {
      rescanned_bytes += entry_count * sizeof(HashEntry);
      return sizeof(Table) + entry_count * sizeof(Value);
    }
  }

  if (!table.shape->is_dictionary) mark_values({table.slots, table.shape->slot_count});
  if (entry_count > largest_retraced_table) {
    table.barrier = Barrier::mark_target;
    // With ageing, a store has it traced again. An entry takes far less time than one of a weak table.
    if (is_young_ && space_.ages_survivors) rescanned_bytes += entry_count;
    if (entry_count > slice_size && space_.to_slice.try_push(&table)) return sizeof(Table);
  }
  mark_items(table, 0, table.array_capacity);
  mark_entries(dictionary_of(table), 0, entry_count);
  mark_entries(table.hash, 0, entry_count);
  return sizeof(Table) + (table.shape->slot_count + entry_count) * sizeof(Value);
}

// The three parts are sliced side by side, so that adding entries to one shifts nothing in another.
std::size_t Marker::trace_next_slice() {
  const auto& table = *static_cast<Table*>(space_.partly_traced);
  const std::size_t from = std::exchange(space_.slice_position, space_.slice_position + slice_size);
  const std::size_t items_end = std::min<std::size_t>(space_.slice_position, table.array_capacity);
  if (from < items_end && !mark_items(table, from, items_end) && table.array_capacity >= least_opaque_array)
    opaque_bytes += Table::array_size(items_end - from);
  mark_entries(dictionary_of(table), from, space_.slice_position);
  mark_entries(table.hash, from, space_.slice_position);
  if (space_.slice_position >=
      std::max({std::size_t{table.array_capacity}, size_of(dictionary_of(table)), size_of(table.hash)})) {
    space_.partly_traced = nullptr;
  }
  return slice_size * sizeof(Value);
}

// False if none of them is an object.
bool Marker::mark_items(const Table& table, std::size_t from, std::size_t to) {
  bool has_objects = false;
  const std::uint8_t* tags = table.item_tags();
  const std::uint64_t* payloads = table.array;
  for (std::size_t index = from; index < to; ++index) {
    const Value item(payloads[index], static_cast<Tag>(tags[index]));
    if (!item.is_collectable()) {
      while (index + sizeof(std::uint64_t) < to && !has_collectable_among_eight(tags + index + 1))
        index += sizeof(std::uint64_t);
      continue;
    }
    if (index + prefetch_distance < to)
      __builtin_prefetch(reinterpret_cast<void*>(payloads[index + prefetch_distance]));
    mark(item);
    has_objects = true;
    if (const YoungFilter* filter = young_filter) {
      while (index + 1 < to && !filter->may_be_young(payloads[index + 1])) ++index;
    }
  }
  return has_objects;
}

void Marker::mark_entries(HashPart* part, std::size_t from, std::size_t to) {
  to = std::min(to, size_of(part));
  for (std::size_t index = from; index < to; ++index) {
    HashEntry& entry = part->entries()[index];
    if (young_filter != nullptr && !young_filter->may_be_young(entry.key_bits) &&
        !young_filter->may_be_young(entry.value().bits))
      continue;
    mark_key(*part, entry);
    mark(entry.value());
  }
}

[[gnu::noinline, gnu::flatten]] std::size_t Marker::trace_function(Function& function) {
  mark(function.chunk);
  for (Function* child : function.children()) mark(child);
  const LoweredCode& code = function.code;
  if (code.instructions.empty()) return sizeof(Function);

  if (!is_young_) idle_code.consider(function);
  mark_storage_of(space_, function);
  for (Object* string : code.strings) mark(string);
  for (const std::uint32_t index : code.caches) {
    mark(code.instructions[index].shape);
    mark(code.instructions[index].cache().other_shape);
  }
  return code.size_in_bytes();
}

void Marker::mark_running(Thread& thread) {
  if (!space_.is_marked(&thread)) {
    if (listener != nullptr) listener->about_to_mark(thread);
    space_.mark(&thread);
  }
  running_ = &thread;
  trace(&thread);
}

[[gnu::noinline, gnu::flatten]] std::size_t Marker::trace_thread(Thread& thread) {
  if (thread.stack == nullptr) return sizeof(Thread);
  mark_storage_of(space_, thread);
  for (Upvalue* upvalue = thread.open_upvalues; upvalue != nullptr; upvalue = upvalue->next_open) mark(upvalue);
  mark(static_cast<Object*>(thread.resumer));
  mark(static_cast<Object*>(thread.environment));

  // In an emergency, the code that is allocating may be passing values on from above another thread's top.
  Value* end = emergency && &thread != running_ ? thread.stack_end : thread.top;
  mark_frames(thread, end);
  const Value* used_end = end;
  for (Value* slot = end; slot != thread.stack_end; ++slot) {
    if (std::exchange(slot->tag, Tag::nil) != Tag::nil) used_end = slot;
  }

  note_stack_use(thread, used_end);
  if (thread.is_shared_with_host && !is_atomic_) space_.write_barrier(thread);
  if (thread.is_shared_with_host && is_atomic_ && !shared_threads_.try_push(&thread)) has_lost_shared_thread_ = true;
  return sizeof(Thread) + thread.index_of(thread.top) * sizeof(Value);
}

// The thread has used its stack up to `used_end` since it was last traced.
void Marker::note_stack_use(Thread& thread, const Value* used_end) {
  rescanned_bytes += thread.stack_size() * sizeof(Value);
  // A thread that waits is traced by major collections alone, which are too rare to be patient with.
  const bool is_patient = !is_thorough && (is_young_ || &thread == running_);
  const std::size_t used = thread.index_of(is_patient ? used_end : thread.top);
  const bool is_oversized = thread.stack_size() > 4 * (used + 256);
  thread.oversized_count = is_oversized ? thread.oversized_count + 1 : 0;
  if (!is_oversized || thread.is_queued_to_shrink) return;
  if (!is_patient || thread.oversized_count >= unused_collections_before_shrinking) {
    thread.is_queued_to_shrink = threads_to_shrink_.try_push(&thread);
  }
}

void Marker::mark_frames(Thread& thread, Value* end) {
  const Closure* caller = nullptr;
  for (const Value* slot = thread.stack + 1; slot != end; ++slot) {
    if (!Link::is_in(*slot)) {
      mark(*slot);
      continue;
    }
    mark(slot->as_object());
    if (caller != nullptr && Link::in(*slot).has_pc()) keep_code(*caller->function, Link::in(*slot).pc());
    caller = slot->as_object()->kind == ObjectKind::closure ? slot->as_closure() : nullptr;
    if (caller != nullptr && !is_young_) caller->function->has_frame = true;
  }

  const auto keep_code_of_frame = [&](const Value* base, Instruction* pc) {
    const Value& slot = base[-1];
    if (&slot != thread.stack && slot.as_object()->kind == ObjectKind::closure)
      keep_code(*slot.as_closure()->function, pc);
  };
  keep_code_of_frame(thread.base, thread.pc);
  for (const CallRecord& record : thread.records.all()) {
    keep_code_of_frame(thread.stack + record.caller_base, record.caller_pc);
  }
}

void Marker::keep_code(const Function& function, Instruction* pc) {
  if (pc != nullptr && !function.owns(pc)) space_.observer->keep_code_of(pc);
}

bool Marker::mark_orphaned_upvalues(bool young_only) {
  bool found = false;
  for (const Thread* thread : space_.threads.from(young_only)) {
    if (space_.is_marked(thread)) continue;
    for (Upvalue* upvalue = thread->open_upvalues; upvalue != nullptr; upvalue = upvalue->next_open) {
      const Value value = *upvalue->location;
      const bool is_kept = space_.is_marked(upvalue) || (rule::keeps_captured_variables_longer(space_.dialect) &&
                                                         !std::exchange(upvalue->has_outlived_thread, true));
      if (!is_kept || !value.is_collectable() || space_.is_marked(value.as_object())) continue;
      mark(value);
      found = true;
    }
  }
  return found;
}

void Marker::forget_threads_to_shrink() {
  while (next_thread_to_shrink() != nullptr) {
  }
}

Thread* Marker::next_thread_to_shrink() {
  if (threads_to_shrink_.empty()) return nullptr;
  Thread* thread = threads_to_shrink_.pop();
  thread->is_queued_to_shrink = false;
  return thread;
}

}  // namespace perigee
