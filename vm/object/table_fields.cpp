// The part of a table that holds its short-string keys, and the watching of it.
#include <algorithm>

#include "vm/object/table.h"
#include "vm/object/watched_dictionary.h"

namespace perigee {
namespace {

void note_store(Space& space, Watch& watch, int slot) {
  watch.changed.set(slot);
  if (watch.relied_on[slot]) space.observer->watched_table_changed(watch);
}

void note_new_structure(Space& space, Watch* watch) {
  if (watch == nullptr || !watch->is_structure_relied_on) return;
  watch->is_structure_relied_on = false;
  if (watch->structure_changes < UINT8_MAX) ++watch->structure_changes;
  space.observer->watched_table_changed(*watch);
}

[[gnu::noinline]] void note_store_in_dictionary(Space& space, Watch& watch, const String* key) {
  if (const int slot = shared_watch_slot(key); !watch.changed[slot]) note_store(space, watch, slot);
}

Shape* new_shape_for_watching(Space& space, const HashPart& dictionary) {
  Shape* own = space.shapes.watched_copy(space.shapes.dictionary);
  own->metamethods = 0;
  for (const HashEntry& entry : dictionary.entries()) {
    if (!entry.has_dead_key()) own->metamethods |= space.shapes.metamethod_bit_of(entry.key().as_string());
  }
  return own;
}

}  // namespace

inline void Table::move_to(Space& space, Shape* child, Value value) {
  if (shape->slot_count == slot_capacity) {
    space.keep_recent(child);
    // A store of nil adds no key, so a traversal may be going on in the array.
    if (!value.is_nil() && drops_array_for_new_field()) shrink_drained_array(space);
    grow_slots(space, *child);
  }
  note_new_structure(space, shape->watch);
  slots[shape->slot_count] = value;
  shape = child;
  space.write_barrier(*this, child);
  space.write_barrier(*this, value);
}

void Table::set_field(Space& space, String* key, Value value, KeyOrigin origin) {
  if (Shape* child = shape->likely_child(key); child != nullptr && !value.is_nil()) {
    return move_to(space, child, value);
  }
  if (shape->is_dictionary) {
    HashEntry* entry = dictionary->find_short_string(key);
    if (entry == nullptr) return add_field(space, key, value, origin);
    if (shape->watch != nullptr && !entry->value().is_identical(value))
      note_store_in_dictionary(space, *shape->watch, key);
    entry->set_value(value);
  } else {
    const int slot = shape->find(key);
    if (slot == no_slot) return add_field(space, key, value, origin);
    if (!shape->allows_cached_store(slot) && !slots[slot].is_identical(value)) note_store(space, *shape->watch, slot);
    slots[slot] = value;
  }
  space.write_barrier(*this, value);
}

void Table::add_field(Space& space, String* key, Value value, KeyOrigin origin) {
  // `self.next = nil` still takes a slot: it declares a field, and objects of one kind then keep one shape.
  if (value.is_nil() && (origin == KeyOrigin::computed || shape->is_dictionary)) return;

  if (space.shapes.may_extend(*shape) && shape->slot_count < slot_capacity) {
    slots[shape->slot_count] = value;
    space.shapes.extend(*shape, key);
    return space.write_barrier(*this, value);
  }
  if (!shape->is_dictionary) {
    if (Shape* child = space.shapes.child(shape, key, origin)) return move_to(space, child, value);
    if (value.is_nil()) return;
    if (drops_array_for_new_field()) shrink_drained_array(space);
    become_dictionary(space, shape->slot_count + 2);
  }
  if (HashEntry* entry = dictionary->revive(key)) {
    entry->set_value(value);
  } else {
    if (drops_array_for_new_field()) shrink_drained_array(space);
    if (dictionary->is_full()) rebuild(space, dictionary, 1);
    dictionary->add(key, value);
  }
  const std::uint32_t metamethod = space.shapes.note_key(key);
  if (shape->watch != nullptr) {
    shape->metamethods |= metamethod;
    note_new_structure(space, shape->watch);
  }
  space.write_barrier(*this, key);
  space.write_barrier(*this, value);
}

void Table::reserve_slots(Space& space, Shape& next, std::size_t capacity) {
  space.shapes.note_separate_slots(next);
  capacity = std::min<std::size_t>(capacity, most_slots);
  auto* larger = static_cast<Value*>(space.allocate_storage(*this, capacity * sizeof(Value)));
  std::copy_n(slots, shape->slot_count, larger);
  release_slots(space);
  slots = larger;
  slot_capacity = static_cast<std::uint8_t>(capacity);
}

// Most tables that outgrow their cell do so by a field or two, as the latest one of that shape shows.
void Table::grow_slots(Space& space, Shape& next) {
  const int doubled = std::max(4, slot_capacity * 2);
  if (slot_capacity == 0 || !owns_cell_of(slots) || doubled * sizeof(Value) > largest_cell_size)
    return reserve_slots(space, next, doubled);
  const Shape* last = &next;
  while (last->latest_child != nullptr && last->slot_count < doubled) last = last->latest_child;
  reserve_slots(space, next, cell_sizes[size_class_of(last->slot_count * sizeof(Value))] / sizeof(Value));
}

void Table::release_slots(Space& space) {
  if (slot_capacity != 0 && !owns_cell_of(slots)) space.release_storage(slots, slot_capacity * sizeof(Value));
}

void Table::become_dictionary(Space& space, std::size_t capacity) {
  HashPart* part = new_hash_part(space, std::max<std::size_t>(capacity, shape->slot_count));
  // Empty slots come along, so a traversal that has cleared its current field can go on.
  for (int slot = 0; slot < shape->slot_count; ++slot) part->add(shape->key_at(slot), slots[slot]);
  release_slots(space);
  Watch* watch = shape->watch;
  shape = space.shapes.dictionary;
  dictionary = part;
  slot_capacity = 0;
  space.write_barrier(*this);
  if (watch != nullptr) space.observer->watched_table_changed(*watch);
}

void Table::change_metatable(Space& space, Table* new_metatable) {
  if (new_metatable != metatable) note_new_structure(space, shape->watch);
  metatable = new_metatable;
  if (new_metatable != nullptr) space.write_barrier(*this, static_cast<Object*>(new_metatable));
}

Watch* Table::watch(Space& space) {
  if (shape->watch != nullptr) return shape->watch;
  if (!shape->is_dictionary) {
    shape = space.shapes.watched_copy(shape);
  } else if (fits_shape(*dictionary)) {
    leave_dictionary(space);
  } else {
    shape = new_shape_for_watching(space, *dictionary);
  }
  space.write_barrier(*this);
  return shape->watch;
}

// Every entry keeps its position, so a traversal goes on undisturbed.
void Table::leave_dictionary(Space& space) {
  const NoCollection keys_stay(space);
  HashPart* part = dictionary;
  Shape* own = space.shapes.watched_copy(space.shapes.empty);
  for (const HashEntry& entry : part->entries())
    own = space.shapes.child(own, entry.key().as_string(), KeyOrigin::constant);
  Value* values =
      part->used != 0 ? static_cast<Value*>(space.allocate_storage(*this, part->used * sizeof(Value))) : nullptr;
  std::ranges::transform(part->entries(), values, &HashEntry::value);
  shape = own;
  slots = values;
  slot_capacity = own->slot_count;
  space.release_storage(part, part->size_in_bytes());
}

}  // namespace perigee
