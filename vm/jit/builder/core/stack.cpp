#include "vm/jit/builder/core/stack.h"

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {
namespace {

bool is_link(const Node* tag) { return tag != nullptr && tag->meaning == Meaning::link; }

}  // namespace

void Stack::reserve(int count) {
  if (count > static_cast<int>(Changes::most_slots)) throw GiveUp{"its frames are too large"};
  if (count > size()) path_.slots.resize(count);
  b_.graph.slot_count = std::max(b_.graph.slot_count, count);
}

ValueAddress Stack::address_of(int index) const {
  return ValueAddress::at({base_, (index - root_base) * std::int64_t{sizeof(Value)}});
}

Node* Stack::pointer_to(int index) { return b_.pointer_to(address_of(index).payload); }

Node* Stack::read_tag(int index) {
  Slot& source = slot(index);
  if (source.tag == nullptr) source.tag = b_.load(address_of(index).tag);
  return source.tag;
}

Node* Stack::read_payload(int index) {
  Slot& source = slot(index);
  const std::optional<Tag> tag = tag_of(source.tag);
  if (tag && !has_payload(*tag)) return nullptr;
  if (source.payload == nullptr) {
    const Rep rep = tag == Tag::floating ? Rep::floating : Rep::word;
    source.payload = source.is_stored ? b_.load(address_of(index).payload, rep) : b_.constant(0);
  }
  return source.payload;
}

Boxed Stack::read(int index) { return {read_tag(index), read_payload(index)}; }

void Stack::note_change(int index) {
  path_.exit = nullptr;
  if (Changes* changes = path_.loop_changes()) changes->slots.set(index);
}

void Stack::write(int index, Boxed value, Function* function) {
  value = b_.current(value);
  if (slot(index).is_open) value = b_.objects.materialize(value);
  if (const std::optional<Tag> tag = tag_of(value.tag); tag && !has_payload(*tag)) value.payload = nullptr;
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
  if (dead.tag == nullptr && dead.payload == nullptr) return;
  // A link must not outlast its frame.
  if (is_link(dead.tag) && dead.tag->was_stored) {
    b_.store(address_of(index).tag, Tag::nil);
    dead.stored_tag = Tag::nil;
  }
  dead = {.stored_tag = dead.stored_tag, .is_open = dead.is_open};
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

void Stack::store(int index) {
  if (slot(index).is_stored) return;
  if (slot(index).payload != nullptr) b_.objects.materialize(slot(index).payload);
  Slot& pending = slot(index);
  if (pending.is_stored) return;  // a closure that captures its own slot has done it
  const std::optional<Tag> tag = is_link(pending.tag) ? std::nullopt : tag_of(pending.tag);
  if (pending.payload != nullptr) b_.store(address_of(index).payload, pending.payload);
  if (!tag || tag != pending.stored_tag) b_.store(address_of(index).tag, pending.tag);
  pending.tag->was_stored = true;
  pending.stored_tag = tag;
  pending.is_stored = true;
  path_.exit = nullptr;
  if (pending.is_open) b_.clobber(alias::upvalue_tag | alias::upvalue_payload);
}

void Stack::store_without_tag(int index) {
  Slot& callee = slot(index);
  if (!callee.is_stored) b_.store(address_of(index).payload, callee.payload);
  callee = {.payload = callee.payload};
}

void Stack::store_all() {
  for (int index = 0; index < size(); ++index) store(index);
  if (path_.list_end >= 0) {
    b_.store(open_end(b_), pointer_to(path_.list_end));
    set_list_end(Path::dynamic_list);
  }
}

void Stack::open(int index) {
  store(index);
  slot(index).is_open = true;
}

void Stack::capture(int index) {
  open(index);
  if (Changes* changes = path_.loop_changes()) changes->opened.set(index);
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
