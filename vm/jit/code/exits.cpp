#include "vm/jit/code/exits.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "vm/interpreter/calls.h"
#include "vm/interpreter/closures.h"
#include "vm/jit/code/helpers.h"
#include "vm/jit/code/scratch.h"

namespace perigee::jit {
namespace {

class Restoration {
 public:
  Restoration(State& state, Value* base, const SideExit& exit) : state_(state), slots_(base - root_base), exit_(exit) {}

  RestoredFrame run() {
    if (exit_.unmade != nullptr) allocate();
    for (const SideExit::Slot& slot : exit_.slots) slots_[slot.index] = value_of(slot);
    if (exit_.list_end != no_list) state_.open_end = slots_ + exit_.list_end;
    for (const auto [base, has_handler] : exit_.protected_calls())
      record_protected_call(*state_.thread, slots_ + base, has_handler);
    state_.thread->hook_countdown -= exit_.uncounted_instructions;
    return {slots_ + exit_.base, refused_size_};
  }

 private:
  // The program made these objects when there was room for them, so the limit does not refuse them now. None was made
  // inside an inlined `pcall`, so none of those has to catch a failure.
  void allocate() {
    const std::size_t limit = std::exchange(state_.byte_limit, Heap::unlimited);
    const bool had_room = try_to_make_objects();
    state_.byte_limit = limit;
    if (!had_room) {
      refused_size_ = std::min(wanted_size_, largest_cell_size);
      const NoLimit with_reserve(state_);
      if (!try_to_make_objects()) {
        abandon_inlined_frames();
        throw std::bad_alloc();
      }
    }
    for (std::size_t index = 0; index < exit_.objects().size(); ++index) {
      const SideExit::Object& object = exit_.objects()[index];
      if (object.c_type != 0) continue;
      object.function == nullptr ? fill(*static_cast<Table*>(objects_[index]), object)
                                 : fill(*static_cast<Closure*>(objects_[index]), object);
    }
  }

  // A second call goes on where the first has failed.
  bool try_to_make_objects() {
    const bool are_made = helpers::unless_out_of_memory(state_, false, [this] {
      Thread& thread = *state_.thread;
      const auto record_count = static_cast<std::uint32_t>(thread.records.size + exit_.protected_calls().size());
      if (record_count > thread.records.capacity) thread.records.resize(state_, thread, 2 * record_count);
      for (std::size_t index = 0; index < exit_.objects().size(); ++index) {
        state_.profiler.helper_place.store(exit_.objects()[index].place, std::memory_order_relaxed);
        object_at(index);
      }
      return true;
    });
    state_.profiler.helper_place.store(0, std::memory_order_relaxed);
    return are_made;
  }

  void abandon_inlined_frames() {
    Thread& thread = save(state_, slots_ + root_base, nullptr, slots_ + exit_.code->slot_count);
    discard_frames(thread, thread.base);
  }

  Object* object_at(std::size_t index) {
    if (objects_[index] != nullptr) return objects_[index];
    const SideExit::Object& object = exit_.objects()[index];
    if (object.c_type != 0) return objects_[index] = new_filled_cdata(object);
    if (object.function == nullptr) {
      wanted_size_ = TableLayout::plan(object.slot_capacity, object.items.size()).cell_size;
      return objects_[index] = new_table(state_, object.shape, object.items.size(), object.slot_capacity);
    }
    auto* parent = reinterpret_cast<Closure*>(word_of(object.owner));
    wanted_size_ = std::max(Closure::size_for(object.function->proto->captures.size()), sizeof(Upvalue));
    if (object.closed_captures != 0) return objects_[index] = new_partly_closed(object, *parent);
    return objects_[index] = new_closure(state_, *object.function, *parent, slots_ + object.frame_base);
  }

  Userdata* new_filled_cdata(const SideExit::Object& object) {
    wanted_size_ = sizeof(Userdata) + object.c_size;
    Userdata* cdata = new_userdata(state_, object.c_size, 0);
    cdata->c_type = object.c_type;
    cdata->metatable = reinterpret_cast<Table*>(word_of(object.owner));
    cdata->c_word = reinterpret_cast<std::uintptr_t>(cdata->data());
    auto* start = static_cast<std::byte*>(object.c_size != 0 ? cdata->data() : &cdata->c_word);
    for (const SideExit::Slot& part : object.slots) {
      const std::uint64_t bits = word_of(part.payload);
      std::memcpy(start + part.index, &bits, word_of(part.tag));
    }
    return cdata;
  }

  Closure* new_partly_closed(const SideExit::Object& object, Closure& parent) {
    const std::span<const Capture> captures = object.function->proto->captures;
    std::array<Upvalue*, VirtualObject::most_closed_captures> upvalues{};
    for (std::size_t index = 0; index < captures.size(); ++index) {
      const Capture& capture = captures[index];
      upvalues[index] = object.has_closed(index) ? state_.make<Upvalue>(sizeof(Upvalue))
                        : capture.in_stack ? state_.thread->capture(state_, slots_ + object.frame_base + capture.index)
                                           : parent.upvalues()[capture.index];
    }
    auto* closure = state_.make<Closure>(Closure::size_for(captures.size()), object.function, captures.size());
    std::copy_n(upvalues.begin(), captures.size(), closure->upvalues().begin());
    return closure;
  }

  void fill(Closure& closure, const SideExit::Object& object) {
    for (const SideExit::Slot& slot : object.slots) {
      if (object.has_closed(slot.index)) closure.upvalues()[slot.index]->closed = value_of(slot);
    }
  }

  void fill(Table& table, const SideExit::Object& object) {
    table.metatable = reinterpret_cast<Table*>(word_of(object.owner));
    for (const SideExit::Slot& slot : object.slots) table.slots[slot.index] = value_of(slot);
    for (const SideExit::Slot& item : object.items) table.set_item_without_barrier(item.index, value_of(item));
    if (!object.items.empty()) table.array_header() = std::bit_cast<ArrayHeader>(object.array_header);
  }

  Value value_of(const SideExit::Slot& slot) {
    return {word_of(slot.payload) + slot.addend, static_cast<Tag>(word_of(slot.tag))};
  }

  std::uint64_t word_of(const Source& source) {
    switch (source.kind) {
      case Source::Kind::number: return source.index;
      case Source::Kind::constant: return exit_.code->constants[source.index];
      case Source::Kind::scratch: return state_.scratch.locations[source.index];
      default: return reinterpret_cast<std::uintptr_t>(object_at(source.index));
    }
  }

  State& state_;
  Value* slots_;
  const SideExit& exit_;
  std::array<Object*, VirtualObject::most_on_a_path> objects_{};  // malloc may be what has just refused the code
  std::size_t wanted_size_ = sizeof(CallRecord);                  // of the latest allocation
  std::size_t refused_size_ = 0;
};

}  // namespace

RestoredFrame restore_stack(State& state, Value* base, const SideExit& exit) {
  return Restoration(state, base, exit).run();
}

void return_from_base(State& state, Value* base, Instruction* /*pc*/) {
  PERIGEE_TAIL return return_single(state, base, as_list(base));
}

void return_nothing(State& state, Value* base, Instruction* pc) {
  PERIGEE_TAIL return execute<Opcode::return_none, dispatch>(state, base, pc);
}

}  // namespace perigee::jit
