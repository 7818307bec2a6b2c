// Upvalues, and the instructions that make closures, close variables and fetch extra arguments.
#include <algorithm>

#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"
#include "vm/runtime/loading.h"

namespace perigee::jit {

Translator::UpvaluePlace Translator::find_upvalue(int index) {
  UpvaluePlace place;
  place.is_immutable = options_.immutability.is_immutable(frame_->profile.function, index);
  Node* closure = read_payload(frame_->base - 1);
  while (const VirtualObject* object = find_object(closure)) {
    const Capture& capture = object->function->proto->captures[index];
    if (capture.in_stack) return {.slot = object->frame_base + capture.index};
    closure = current(object->owner);
    index = capture.index;
  }

  if (closure->is_constant() && !closure->as<Closure>()->upvalues()[index]->is_tampered) {
    place.known = closure->as<Closure>()->upvalues()[index];
    place.known->is_relied_on = true;
    place.cell = object_constant(place.known);
    return place;
  }
  place.cell = load({closure, static_cast<std::int64_t>(Closure::size_for(index))}, Width::word, memory::constant);
  if (Object* usual = feedback().objects().upvalue.object; usual != nullptr && !place.cell->is_constant()) {
    guard(is_equal(place.cell, object_constant(usual)));
  }
  place.cell = current(place.cell);
  if (place.cell->is_constant()) place.known = place.cell->as<Upvalue>();
  return place;
}

// An upvalue that is closed stays so.
Address Translator::location_of(const UpvaluePlace& place) {
  if (place.known != nullptr && !place.known->is_open()) return {place.cell, offsetof(Upvalue, closed)};
  return {load({place.cell, offsetof(Upvalue, location)}, Width::word, memory::upvalue_location)};
}

Boxed Translator::read_upvalue(int index, TagSet seen) {
  const UpvaluePlace place = find_upvalue(index);
  if (place.cell == nullptr) return read(place.slot);
  if (place.known != nullptr && place.is_immutable && !place.known->is_tampered) {
    place.known->is_relied_on = true;
    return constant_value(*place.known->location);
  }
  return load_value(location_of(place), {memory::upvalue_tag, memory::upvalue_payload}, seen);
}

void Translator::translate_set_upvalue() {
  const UpvaluePlace place = find_upvalue(pc_->b);
  if (place.cell == nullptr) {
    copy(place.slot, slot_at(pc_->a));
    return go_on();
  }
  const Boxed value = current(real(read(slot_at(pc_->a))));
  store_value(location_of(place), {memory::upvalue_tag, memory::upvalue_payload}, value);
  write_barrier(place.cell, value);
  if (place.known == nullptr || place.known->is_open()) forget_open_slots();
  go_on();
}

void Translator::translate_closure() {
  Function& parent = frame_->profile.function;
  Function* function = parent.children()[pc_->more.d];
  if (function == nullptr) function = load_child(state, parent, pc_->more.d);
  object_constant(function);
  Node* closure =
      add_object({.owner = read_payload(frame_->base - 1), .function = function, .frame_base = frame_->base});
  write(slot_at(pc_->a), {constant(Tag::closure), closure});
  slot(slot_at(pc_->a)).function = function;
  go_on();
}

void Translator::translate_close() {
  const int level = slot_at(pc_->a);
  const auto closing = [&] { return std::span(path.slots).subspan(std::min<std::size_t>(level, path.slots.size())); };
  if (frame_->may_close_variables) {
    store_all();
    for (Slot& each : closing()) each = {};
    return detour();
  }

  // A closure that outlives its variables needs real upvalues. One that only they hold dies with them.
  const RegisterSet& live_after = frame_->profile.flow().live_at(frame_->profile.index_of(pc_ + 1));
  List<VirtualObject*> surviving(pool);
  for (int index = 0; index < std::ssize(path.slots); ++index) {
    const auto position = static_cast<std::size_t>(index - frame_->base);
    if (index < level || position >= live_after.size() || live_after[position])
      collect_objects(path.slots[index].payload, surviving);
  }
  for (const VirtualObject* object : surviving) {
    const auto is_closed_here = [&](const Capture& each) {
      return each.in_stack && object->frame_base + each.index >= level;
    };
    if (object->is_closure() && std::ranges::any_of(object->function->proto->captures, is_closed_here))
      real(object->identity);
  }

  if (std::ranges::any_of(closing(), &Slot::is_open)) {
    call_helper(helpers::close_upvalues, {address(address_of_slot(level))});
    clobber(memory::upvalues);
    for (Slot& each : closing()) each.is_open = false;
  }
  go_on();
}

void Translator::translate_varargs() {
  if (frame_->caller == nullptr) return detour();
  const int first = frame_->result_slot + 1 + frame_->profile.function.parameter_count;
  const int available = frame_->base - 1 - first;
  const int count = pc_->c == open_list ? available : pc_->c;
  const int destination = slot_at(pc_->a);
  for (int index = 0; index < count; ++index)
    index < available ? copy(destination + index, first + index) : write(destination + index, nil());
  if (pc_->c == open_list) set_list_end(destination + count);
  go_on();
}

}  // namespace perigee::jit
