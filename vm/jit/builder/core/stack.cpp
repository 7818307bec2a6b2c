#include "vm/jit/builder/core/stack.h"

namespace perigee::jit {
namespace {

bool is_link(const Node* tag) { return tag != nullptr && tag->is_link(); }

// The variable of an open upvalue can also be reached through that.
ValueAddress as_upvalue(ValueAddress slot) {
  return {slot.tag.in_class(alias::upvalue_tag), slot.payload.in_class(alias::upvalue_payload)};
}

}  // namespace

void Stack::reserve(int count) {
  if (count > most_slots) throw GiveUp{"its frames are too large"};
  if (count > size()) path_.slots.resize(count);
  b_.graph.slot_count = std::max(b_.graph.slot_count, count);
}

ValueAddress Stack::address_of(int index) const { return slot_address(b_.graph, index); }

Node* Stack::pointer_to(int index) { return b_.pointer_to(address_of(index).payload); }

Node* Stack::read_tag(int index) {
  Slot& source = slot(index);
  const auto load = [&] {
    return source.is_open ? b_.load(as_upvalue(address_of(index)).tag) : b_.emit(Op::load_slot_tag, {}, index);
  };
  if (source.tag == nullptr) {
    source.tag = load();
  } else if (b_.graph.is_checked && source.is_stored && !source.tag->is_link()) {
    b_.assert_that(is_equal(load(), source.tag));
  }
  return source.tag;
}

Node* Stack::read_payload(int index) {
  Slot& source = slot(index);
  const std::optional<Tag> tag = tag_of(source.tag);
  if (tag && !has_payload(*tag)) return nullptr;
  if (source.payload != nullptr) return source.payload;
  if (!source.is_stored) return source.payload = b_.constant(0);
  if (source.is_open) return source.payload = b_.load_payload(as_upvalue(address_of(index)).payload, source.tag);
  return source.payload = b_.append(Op::load_slot_payload, tag == Tag::floating ? Rep::floating : Rep::word, {}, index);
}

Boxed Stack::read(int index) { return {read_tag(index), read_payload(index)}; }

void Stack::note_change(int index) {
  path_.exit = nullptr;
  path_.slots[index].written_after_head = loop_heads_;
}

void Stack::write(int index, Boxed value, Function* function) {
  value = b_.current(value);
  if (slot(index).is_open && value.payload != nullptr) value.payload = objects_.materialize(value.payload);
  if (const std::optional<Tag> tag = tag_of(value.tag); tag && !has_payload(*tag)) value.payload = nullptr;
  drop_saved(index);
  Slot& target = slot(index);
  target.tag = value.tag;
  target.payload = value.payload;
  target.function = function;
  target.is_stored = false;
  note_change(index);
  if (target.is_open) store(index);
}

void Stack::copy(int to, int from) {
  Function* function = slot(from).function;
  write(to, read(from), function);
}

void Stack::discard(int index) {
  if (index >= size()) return;
  Slot& dead = path_.slots[index];
  if (dead.tag == nullptr && dead.payload == nullptr && !dead.is_saved) return;
  drop_saved(index);
  // A link must not outlast its frame.
  if (is_link(dead.tag) && dead.tag->was_stored) {
    b_.emit(Op::clear_slot, {}, index);
    dead.stored_tag = Tag::nil;
  }
  dead = {.stored_tag = dead.stored_tag, .is_open = dead.is_open, .written_after_head = loop_heads_};
  path_.exit = nullptr;
}

void Stack::discard_from(int first) {
  for (int index = first; index < size(); ++index) discard(index);
}

void Stack::forget(int index) {
  Slot& unknown = slot(index);
  unknown = {.is_open = unknown.is_open};
  note_change(index);
}

void Stack::forget_from(int first) {
  for (int index = first; index < size(); ++index) forget(index);
}

void Stack::forget_open_slots() {
  for (int index = 0; index < size(); ++index) {
    if (path_.slots[index].is_open) forget(index);
  }
}

void Stack::store_by(Op op, int index) {
  if (slot(index).is_stored) return;
  if (slot(index).payload != nullptr) objects_.materialize(slot(index).payload);
  Slot& pending = slot(index);
  if (pending.is_stored) return;  // a closure that captures its own slot has done it
  const std::optional<Tag> tag = is_link(pending.tag) ? std::nullopt : tag_of(pending.tag);
  const bool keeps_tag = tag && tag == pending.stored_tag;
  if (pending.is_open) {
    const ValueAddress variable = as_upvalue(address_of(index));
    if (pending.payload != nullptr) b_.store(variable.payload, pending.payload);
    if (!keeps_tag) b_.store(variable.tag, pending.tag);
  } else {
    const std::array value = {pending.tag, pending.payload};
    b_.append(op, Rep::none, std::span(value).first(pending.payload != nullptr ? 2 : 1), index)->keeps_tag = keeps_tag;
    pending.is_saved = op == Op::save_slot;
  }
  pending.tag->was_stored = true;
  pending.stored_tag = tag;
  pending.is_stored = true;
  path_.exit = nullptr;
}

void Stack::pin(int index) {
  store(index);
  if (std::exchange(slot(index).is_saved, false)) b_.emit(Op::pin_slot, {}, index);
}

void Stack::drop_saved(int index) {
  if (!std::exchange(slot(index).is_saved, false)) return;
  b_.emit(Op::drop_slot, {}, index);
  slot(index).is_stored = false;
}

void Stack::store_without_tag(int index) {
  Slot& callee = slot(index);
  if (!callee.is_stored) b_.store(address_of(index).payload, callee.payload);
  callee = {.payload = callee.payload, .written_after_head = loop_heads_};
}

void Stack::store_all() {
  for (int index = 0; index < size(); ++index) store(index);
  store_list_end();
}

void Stack::store_list_end() {
  if (path_.list_end < 0) return;
  b_.store(open_end(b_), pointer_to(path_.list_end));
  set_list_end(Path::dynamic_list);
}

void Stack::open(int index) {
  store(index);
  if (std::exchange(slot(index).is_open, true)) return;
  slot(index).is_saved = false;
  // A pass may drop a save, and it restores the tag that a later store leaves out only while the slot is not open.
  slot(index).stored_tag.reset();
  // What is known of the address may be from the last time that the slot was open.
  Node* pin = b_.emit(Op::pin_slot, {}, index);
  pin->aliases = alias::upvalue_values;
  b_.note_effects(*pin);
}

bool Stack::close_from(int first) {
  bool was_any_open = false;
  for (int index = first; index < size(); ++index) was_any_open |= std::exchange(path_.slots[index].is_open, false);
  return was_any_open;
}

void Stack::set_list_end(int end) {
  if (std::exchange(path_.list_end, end) != end) path_.exit = nullptr;
}

}  // namespace perigee::jit
