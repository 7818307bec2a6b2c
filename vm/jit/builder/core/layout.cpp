#include "vm/jit/builder/core/layout.h"

#include <algorithm>

namespace perigee::jit {

Node* allocate_cell(Emitter& b, std::size_t size_class) {
  Node* cell = b.emit(Op::allocate, {}, static_cast<std::int64_t>(size_class));
  cell->exit = b.frame_state(ExitReason::rare_case);
  return cell;
}

Check is_dictionary(Emitter& b, Node* table) {
  Node* shape = shape_of(b, table);
  if (shape->is_constant()) return is_equal(shape->as<Shape>()->is_dictionary, true);
  return !is_equal(b.load(member::is_dictionary.of(shape)), 0);
}

Check is_unwatched_dictionary(Emitter& b, Node* table) {
  return is_equal(shape_of(b, table), b.object_constant(b.state.shapes.dictionary));
}

Check is_unwatched(Emitter& b, Node* table) { return is_null(b.load(member::watch.of(shape_of(b, table)))); }

Check is_in_array(Emitter& b, Node* table, Term key) {
  Node* index = b.compute(Op::add, key, -1);
  if (index->is_constant() && index->value() < 0) return is_below(index, 0);  // never, whatever the capacity
  return is_below(index, array_capacity_of(b, table));
}

// Keys get their classes by the order of first use and not by hash, so that the code is the same on every run.
Aliases class_of_tags(Emitter& b, const String* key) {
  List<const String*>& keys = b.field_keys;
  const auto position = std::ranges::find(keys, key) - keys.begin();
  if (position == std::ssize(keys)) keys.push_back(key);
  return alias::tags_of_key(position);
}

ValueAddress field_at(Emitter& b, Address slots, const String* key) {
  if (key == nullptr)
    return ValueAddress::at(slots, alias::untracked | alias::fields, alias::untracked | alias::fields);
  const Aliases tags = class_of_tags(b, key);
  return ValueAddress::at(slots, tags, alias::payloads_of(tags));
}

ValueAddress field_address(Emitter& b, Node* table, Term slot, const String* key) {
  constexpr std::size_t word_size = sizeof(std::uint64_t);
  const Address slots{b.load(member::slots.of(table))};
  return field_at(b, slots.indexed(b.compute(Op::multiply, slot, sizeof(Value) / word_size), word_size), key);
}

ValueAddress item_address(Emitter& b, Node* table, Term key) {
  constexpr std::int64_t payload_size = sizeof(std::uint64_t);
  Node* capacity = array_capacity_of(b, table);
  Node* array = array_of(b, table);
  Node* tags = b.pointer_to(Address{array}.indexed(capacity, payload_size));
  return {{tags, -1, b.constant(key), 1, Width::byte, alias::item_tag, "item_tag"},
          {array, -payload_size, b.constant(key), payload_size, Width::word, alias::item_payload, "item_payload"}};
}

Node* first_entry_of(Emitter& b, Node* part) {
  constexpr std::size_t bucket_size = sizeof(std::uint32_t);
  return b.pointer_to({part, sizeof(HashPart) + bucket_size, b.load(member::bucket_mask.of(part)), bucket_size});
}

Node* key_at(Emitter& b, Node* key_list, Node* slot) {
  return b.load({.start = key_list, .offset = sizeof(KeyList), .index = slot, .scale = sizeof(void*), .label = "key"});
}

Node* metamethods_of(Emitter& b, Node* metatable) {
  return metatable->is(0) ? metatable : b.query(Op::metamethods, std::array{metatable}, 0, alias::shape);
}

Node* hash_of_string(Emitter& b, Node* string) {
  return string->is_constant() ? b.constant(string->as<String>()->hash) : b.load(member::string_hash.of(string));
}

Node* find_entry(Emitter& b, Node* part, Boxed key) {
  Node* hash = nullptr;
  if (tag_of(key.tag) == Tag::short_string) {
    hash = hash_of_string(b, key.payload);
  } else {
    // HashPart::hash_bits
    Node* mixed = b.compute(Op::bit_or, key.payload, b.load(member::bucket_mask.of(part)));
    Node* high = b.compute(Op::multiply_high, mixed, hash_seed);
    Node* folded = b.compute(Op::bit_xor, high, b.compute(Op::multiply, mixed, hash_seed));
    hash = b.compute(Op::shift_right, b.compute(Op::multiply, folded, hash_seed), 32);
    hash = b.compute(Op::add, hash, key.payload);
  }
  return b.query(Op::find_entry, std::array{part, hash, key.payload}, key.tag->value(), alias::hash);
}

void store_value(Emitter& b, ValueAddress address, Boxed value) {
  value = b.current(value);
  if (value.payload != nullptr) b.store(address.payload, value.payload);
  b.store(address.tag, value.tag);
}

// Nothing collects while compiled code runs, so an object that it has allocated is not armed.
void write_barrier(Emitter& b, Node* owner, Boxed value) {
  value = b.current(value);
  if (owner->is_new_object() || value.payload == nullptr || !value.tag->tags.has_collectable()) return;
  b.emit(Op::barrier, {owner, value.tag, b.as_word(value.payload)});
}

}  // namespace perigee::jit
