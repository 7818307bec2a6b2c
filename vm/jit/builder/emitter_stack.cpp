// The slots of the Lua stack, which are read when first needed and written as late as possible.
#include "vm/jit/builder/emitter.h"

namespace perigee::jit {
namespace {

bool is_link(const Node* tag) {
  return tag != nullptr && tag->is_constant() && static_cast<std::uint64_t>(tag->value) >= tag_count;
}

}  // namespace

void Emitter::add_slots(int count) {
  path.slots.resize(count);
  graph.slot_count = std::max(graph.slot_count, count);
}

Node* Emitter::read_tag(int index) {
  if (slot(index).tag == nullptr) slot(index).tag = load_afresh(tag_in(address_of_slot(index)));
  return slot(index).tag;
}

Node* Emitter::read_payload(int index) {
  const std::optional<Tag> tag = tag_of(slot(index).tag);
  if (tag && !has_payload(*tag)) return nullptr;
  if (slot(index).payload == nullptr) {
    const Rep rep = tag == Tag::floating ? Rep::floating : Rep::word;
    slot(index).payload = slot(index).is_stored ? load_afresh(address_of_slot(index), Width::word, rep) : constant(0);
  }
  return slot(index).payload;
}

Boxed Emitter::read(int index) {
  Node* tag = read_tag(index);
  return {tag, read_payload(index)};
}

void Emitter::write(int index, Boxed value) {
  value = current(value);
  if (slot(index).is_open) value = real(value);
  if (const std::optional<Tag> tag = tag_of(value.tag); tag && !has_payload(*tag)) value.payload = nullptr;
  Slot& target = slot(index);
  target.tag = value.tag;
  target.payload = value.payload;
  target.function = nullptr;
  target.is_stored = false;
  path.exit = nullptr;
  if (changes() != nullptr) changes()->slots.set(index);
  if (target.is_open) store_slot(index);
}

void Emitter::copy(int to, int from) {
  Function* function = slot(from).function;
  write(to, read(from));
  slot(to).function = function;
}

void Emitter::discard(int index) {
  if (index >= std::ssize(path.slots)) return;
  Slot& dead = path.slots[index];
  if (dead.tag == nullptr && dead.payload == nullptr) return;
  // A link must not outlast its frame.
  if (is_link(dead.tag) && dead.tag->was_stored) {
    store_plainly(tag_in(address_of_slot(index)), constant(Tag::nil));
    dead.stored_tag = Tag::nil;
  }
  dead = {.stored_tag = dead.stored_tag, .is_open = dead.is_open};
  path.exit = nullptr;
}

void Emitter::discard_from(int first) {
  for (int index = first; index < std::ssize(path.slots); ++index) discard(index);
}

void Emitter::forget(int index) {
  slot(index) = {.stored_tag = std::nullopt, .is_open = slot(index).is_open};
  path.exit = nullptr;
  if (changes() != nullptr) changes()->slots.set(index);
}

void Emitter::forget_open_slots() {
  for (int index = 0; index < std::ssize(path.slots); ++index) {
    if (path.slots[index].is_open) forget(index);
  }
}

void Emitter::store_slot(int index) {
  if (slot(index).is_stored) return;
  if (slot(index).payload != nullptr) real(slot(index).payload);
  Slot& pending = slot(index);
  if (pending.is_stored) return;  // a closure that captures its own slot has done it
  const std::optional<Tag> tag = is_link(pending.tag) ? std::nullopt : tag_of(pending.tag);
  if (pending.payload != nullptr) store_plainly(address_of_slot(index), pending.payload);
  if (!tag || tag != pending.stored_tag) store_plainly(tag_in(address_of_slot(index)), pending.tag);
  pending.tag->was_stored = true;
  pending.stored_tag = tag;
  pending.is_stored = true;
  path.exit = nullptr;
  if (pending.is_open) clobber(memory::upvalue_tag | memory::upvalue_payload);
}

void Emitter::store_all() {
  for (int index = 0; index < std::ssize(path.slots); ++index) store_slot(index);
  if (path.list_end >= 0) {
    store_plainly(in_state(&state.open_end), address(address_of_slot(path.list_end)));
    set_list_end(Path::dynamic_list);
  }
}

void Emitter::set_list_end(int end) {
  if (std::exchange(path.list_end, end) != end) path.exit = nullptr;
}

}  // namespace perigee::jit
