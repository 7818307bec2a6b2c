#include "vm/gc/verifier.h"

#include <algorithm>
#include <string_view>
#include <unordered_set>

#include "vm/gc/marker.h"
#include "vm/memory/heap_map.h"
#include "vm/object/table.h"
#include "vm/object/userdata.h"

namespace perigee {
namespace {

constexpr auto kind_names = std::to_array<std::string_view>({
    "short string", "long string", "table", "userdata", "closure", "native function", "thread",  //
    "upvalue", "function", "chunk", "shape", "key list", "watch", "string buffer",               //
});

std::size_t index_of(ObjectKind kind) {
  return static_cast<std::size_t>(kind) - static_cast<std::size_t>(ObjectKind::short_string);
}

struct Fault {
  std::string text;
};

class HeapVerifier {
 public:
  HeapVerifier(Space& space, const Ageing& ageing, const Thread& running, HeapReport& report)
      : space_(space), map_(space), running_(running), report_(report) {
    survivors_.insert(ageing.survivors().begin(), ageing.survivors().end());
    holders_.insert(ageing.holders().begin(), ageing.holders().end());
    queued_.insert(space.to_trace.items().begin(), space.to_trace.items().end());
    queued_.insert(space.to_retrace.items().begin(), space.to_retrace.items().end());
    queued_.insert(space.to_slice.items().begin(), space.to_slice.items().end());
    queued_.insert(space.partly_traced);
    listed_threads_.insert(space.threads.items.begin(), space.threads.items.end());
  }

  void run(const Finalizers& finalizers, std::span<Object* const> roots) {
    for (String* string : space_.strings.all()) {
      interned_.insert(string);
      reach(string, ObjectKind::short_string);
    }
    for (Shape* shape : space_.shapes.places()) reach(shape, ObjectKind::shape);
    for (LoadedChunk* chunk : space_.chunks.items) reach(chunk, ObjectKind::chunk);
    for (Thread* thread : space_.threads.items) reach(thread, ObjectKind::thread);
    for (const std::span<Object* const> objects : {finalizers.registered(), finalizers.due()}) {
      for (Object* object : objects) {
        reach(object);
        require(object->has_finalizer, "lists an object as having a finalizer that says it has none");
      }
    }
    for (Object* root : roots) reach(root);
    for (const Object* survivor : survivors_) allocation_at(survivor, "lists a freed survivor");
    for (const Object* holder : holders_) allocation_at(holder, "lists a freed holder");

    while (!pending_.empty()) {
      owner_ = pending_.back();
      pending_.pop_back();
      check_marks();
      check_object();
      ++report_.object_count;
    }
  }

 private:
  void require(bool condition, std::string_view problem) const {
    if (condition) return;
    const std::string subject =
        owner_ != nullptr ? "a " + std::string(kind_names[index_of(owner_->kind)]) : "the state";
    throw Fault{subject + ' ' + std::string(problem)};
  }

  HeapMap::Allocation allocation_at(const void* address, std::string_view problem) const {
    const std::optional<HeapMap::Allocation> allocation = map_.find(address);
    require(allocation.has_value(), problem);
    return allocation.value_or(HeapMap::Allocation{});
  }

  bool is_survivor(const Object* object) const { return survivors_.contains(object) && space_.is_survivor(object); }

  void reach(Object* object) {
    if (object == nullptr) return;
    if (seen_.insert(object).second) {
      const HeapMap::Allocation allocation = allocation_at(object, "refers to a freed object");
      require(index_of(object->kind) < kind_names.size(), "refers to an object of no kind");
      require(object->is_large == allocation.is_large, "refers to an object that mistakes its size");
      pending_.push_back(object);
    }
    if (!is_traced_ || space_.is_marked(object)) return;
    require(is_survivor(object), "was given an unmarked object without a barrier");
    require(is_survivor(owner_) || holders_.contains(owner_), "refers to a survivor, and is not a holder");
  }

  void reach(Object* object, ObjectKind kind) {
    reach(object);
    require(object == nullptr || object->kind == kind, "refers to an object of the wrong kind");
  }

  void reach(Value value) {
    require(!Link::is_in(value), "holds a value with no valid tag");
    if (!value.is_collectable()) return;
    require(value.as_object() != nullptr, "holds a null reference");
    reach(value.as_object(), static_cast<ObjectKind>(value.tag));
  }

  // For a value that another object keeps alive, and so need not be marked yet.
  void reach_shared(Value value) {
    const bool was_traced = std::exchange(is_traced_, false);
    reach(value);
    is_traced_ = was_traced;
  }

  void own(const void* storage, std::size_t size) {
    const HeapMap::Allocation allocation = allocation_at(storage, "uses freed storage");
    require(allocation.is_large ? allocation.size == size
                                : size <= largest_cell_size && allocation.size >= cell_sizes[size_class_of(size)],
            "mistakes the size of its storage");
    require(seen_.insert(storage).second, "shares its storage");
    require(!is_traced_ || allocation.is_marked || is_survivor(owner_), "is traced, but its storage is not marked");
  }

  void check_marks() {
    is_traced_ = false;
    if (!map_.are_marks_in_force()) return;
    const HeapMap::Allocation allocation = allocation_at(owner_, "is freed");
    if (is_survivor(owner_)) {
      require(allocation.is_marked, "is a survivor whose memory is not marked");
      is_traced_ = owner_->barrier != Barrier::none && owner_ != &running_;
      return;
    }
    require(allocation.is_marked == space_.is_marked(owner_), "disagrees with its page about being marked");
    if (!allocation.is_marked || allocation.is_deferred || queued_.contains(owner_)) return;
    require(owner_->barrier != Barrier::none || Marker::is_leaf(*owner_), "is marked, but neither armed nor queued");
    is_traced_ = owner_ != &running_;
  }

  void check_object();
  void check_string(String& string);
  void check_shape(const Shape& shape);
  void check_table(Table& table);
  void check_hash_part(const Table& table, const HashPart& part, bool is_dictionary);
  void check_function(Function& function);
  void check_thread(Thread& thread);

  Space& space_;
  HeapMap map_;
  const Thread& running_;
  HeapReport& report_;
  std::unordered_set<const void*> seen_;
  std::unordered_set<const Object*> queued_;
  std::unordered_set<const Object*> survivors_;
  std::unordered_set<const Object*> holders_;
  std::unordered_set<const String*> interned_;
  std::unordered_set<const Thread*> listed_threads_;
  std::vector<Object*> pending_;
  Object* owner_ = nullptr;  // the object being checked
  bool is_traced_ = false;   // the collector will not look at it again, so all that it refers to must be marked
};

void HeapVerifier::check_object() {
  switch (owner_->kind) {
    case ObjectKind::short_string:
    case ObjectKind::long_string: return check_string(*static_cast<String*>(owner_));
    case ObjectKind::table: return check_table(*static_cast<Table*>(owner_));
    case ObjectKind::shape: return check_shape(*static_cast<Shape*>(owner_));
    case ObjectKind::function: return check_function(*static_cast<Function*>(owner_));
    case ObjectKind::thread: return check_thread(*static_cast<Thread*>(owner_));
    case ObjectKind::userdata: {
      auto& userdata = *static_cast<Userdata*>(owner_);
      for (const Value& value : userdata.user_values()) reach(value);
      return reach(userdata.metatable, ObjectKind::table);
    }
    case ObjectKind::closure: {
      auto& closure = *static_cast<Closure*>(owner_);
      for (Upvalue* upvalue : closure.upvalues()) reach(upvalue, ObjectKind::upvalue);
      return reach(closure.function, ObjectKind::function);
    }
    case ObjectKind::native_function:
      for (const Value& value : static_cast<NativeFunction*>(owner_)->upvalues()) reach(value);
      break;
    case ObjectKind::upvalue: {
      const auto& upvalue = *static_cast<Upvalue*>(owner_);
      if (!upvalue.is_open()) return reach(upvalue.closed);
      break;  // its thread is listed, and so is checked
    }
    case ObjectKind::chunk:
      if (String* source = static_cast<LoadedChunk*>(owner_)->source) reach(source, source->kind);
      return reach(static_cast<LoadedChunk*>(owner_)->long_strings, ObjectKind::table);
    case ObjectKind::key_list: {
      const auto& list = *static_cast<KeyList*>(owner_);
      for (String* key : std::span(list.keys(), list.count)) reach(key, ObjectKind::short_string);
      break;
    }
    case ObjectKind::string_buffer:
      return reach(static_cast<StringBuffer*>(owner_)->replaced, ObjectKind::string_buffer);
    case ObjectKind::watch: break;
  }
}

void HeapVerifier::check_string(String& string) {
  require(string.is_short() == (string.length <= longest_short_string), "has the length of the other kind");
  require(!string.is_short() || interned_.contains(&string), "is not interned");
  if (string.origin != String::Origin::buffer) return require(string.data[string.length] == '\0', "is not terminated");
  reach(string.buffer(), ObjectKind::string_buffer);
  require(string.data >= string.buffer()->begin && string.data + string.length <= string.buffer()->end,
          "is not a part of its buffer");
}

void HeapVerifier::check_shape(const Shape& shape) {
  reach(shape.key_list, ObjectKind::key_list);
  reach(shape.parent, ObjectKind::shape);
  reach(shape.watch, ObjectKind::watch);
  require(shape.parent == nullptr || shape.parent->slot_count + 1 == shape.slot_count, "does not extend its parent");
  if (const Shape* child = shape.latest_child) {
    allocation_at(child, "remembers a freed child");
    require(child->parent == &shape, "remembers the child of another");
  }
  if (shape.slot_count == 0) return;
  const int last = shape.slot_count - 1;
  reach_shared(Value(reinterpret_cast<std::uintptr_t>(shape.key_at(last)), Tag::short_string));
  require(shape.find(shape.key_at(last)) == last, "cannot find its last key");
}

void HeapVerifier::check_table(Table& table) {
  reach(table.shape, ObjectKind::shape);
  reach(table.metatable, ObjectKind::table);
  if (table.shape->is_dictionary) {
    check_hash_part(table, *table.dictionary, true);
  } else {
    require(table.shape->slot_count <= table.slot_capacity, "has fewer slots than its shape");
    if (table.slot_capacity != 0 && !table.owns_cell_of(table.slots)) {
      own(table.slots, table.slot_capacity * sizeof(Value));
      require(!space_.shapes.keeps_slots_in_cell(*table.shape), "has separate slots, and its shape does not say so");
    }
    for (const Value& value : std::span(table.slots, table.shape->slot_count)) reach(value);
  }
  if (table.array_capacity != 0) {
    if (!table.owns_cell_of(table.array)) own(table.array - 1, Table::array_size(table.array_capacity));
    require(table.length_guess() <= table.array_capacity, "guesses a length past its array");
    for (std::size_t index = 0; index < table.array_capacity; ++index) reach(table.item(index));
  }
  if (table.hash != nullptr) check_hash_part(table, *table.hash, false);
}

void HeapVerifier::check_hash_part(const Table& table, const HashPart& part, bool is_dictionary) {
  allocation_at(&part, "uses a freed hash part");
  own(&part, part.size_in_bytes());
  require(part.used <= part.capacity(), "has an overfull hash part");
  for (const HashEntry& entry : part.entries()) {
    if (entry.has_dead_key()) {
      require(entry.is_empty(), "has a value under a dead key");
      continue;
    }
    const Value key = entry.key();
    reach(key);
    reach(entry.value());
    require(key.is_short_string() == is_dictionary, "has a key in the wrong part");
    require(entry.is_empty() || !key.is_integer() || !table.is_in_array(key.as_integer()), "has a key in two parts");
    require(part.find(key) == &entry, "cannot find one of its keys");
  }
}

void HeapVerifier::check_function(Function& function) {
  reach(function.chunk, ObjectKind::chunk);
  require(function.chunk->chunk != nullptr, "has lost its Proto");
  for (Function* child : function.children()) reach(child, ObjectKind::function);
  const LoweredCode& code = function.code;
  if (code.instructions.empty()) return;
  own(code.instructions.data(), code.size_in_bytes());
  for (Object* string : code.strings) reach(string);
  for (const std::uint32_t index : code.caches) {
    const Instruction& instruction = code.instructions[index];
    reach(instruction.shape, ObjectKind::shape);
    // A shape's parent may be cached before the collector has come to it.
    Shape* other = instruction.cache().other_shape;
    if (instruction.shape == nullptr || other != instruction.shape->parent) reach(other, ObjectKind::shape);
  }
}

void HeapVerifier::check_thread(Thread& thread) {
  if (thread.stack == nullptr) return;
  report_.threads.push_back(&thread);
  own(thread.stack, thread.stack_bytes());
  if (thread.to_close.capacity != 0) own(thread.to_close.items, thread.to_close.size_in_bytes());
  if (thread.records.capacity != 0) own(thread.records.items, thread.records.size_in_bytes());
  reach(thread.resumer, ObjectKind::thread);
  reach(thread.environment, ObjectKind::table);
  require(thread.stack < thread.base && thread.base <= thread.top && thread.top <= thread.stack_end,
          "has its newest frame outside its stack");
  require(listed_threads_.contains(&thread), "is not listed");

  Upvalue* upvalue = thread.open_upvalues;
  reach(upvalue, ObjectKind::upvalue);
  for (const Value* slot = thread.stack_end - 1; slot != thread.stack; --slot) {
    if (upvalue != nullptr && upvalue->location == slot) {
      reach_shared(*slot);  // a store through the upvalue has the upvalue's barrier
      upvalue = upvalue->next_open;
      reach(upvalue, ObjectKind::upvalue);
    } else if (Link::is_in(*slot)) {
      require(slot < thread.top, "has a link above its top");
      reach(slot->as_object());
      require(Value::of_object(slot->as_object()).is_function(), "has a frame without a function");
    } else {
      reach(*slot);
    }
  }
  require(upvalue == nullptr, "has an open upvalue out of order, or outside its stack");
}

}  // namespace

HeapReport verify_heap(Space& space, const Collector& collector, const Thread& running,
                       std::span<Object* const> roots) {
  HeapReport report;
  try {
    HeapVerifier(space, collector.ageing, running, report).run(collector.finalizers, roots);
  } catch (Fault& fault) {
    report.fault = std::move(fault.text);
  }
  return report;
}

}  // namespace perigee
