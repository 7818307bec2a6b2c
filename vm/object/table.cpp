// Making tables, and choosing the part for a key.
#include "vm/object/table.h"

#include <algorithm>
#include <bit>

#include "vm/object/safe_integers.h"

namespace perigee {
namespace {

constexpr std::size_t most_inline_slots = 32;
constexpr std::size_t most_inline_items = 16;
static_assert(Table::largest_guessed_array <= most_inline_items, "compiled code makes such a table as one cell");

[[gnu::always_inline]] inline TableLayout plan_layout(std::size_t slots, std::size_t items) {
  const auto slot_capacity = static_cast<std::uint8_t>(slots <= most_inline_slots ? slots : 0);
  const auto array_capacity = static_cast<std::uint8_t>(items <= most_inline_items ? items : 0);
  const auto size_class = static_cast<std::uint8_t>(size_class_of(
      sizeof(Table) + slot_capacity * sizeof(Value) + (array_capacity != 0 ? Table::array_size(array_capacity) : 0)));
  return {slot_capacity, array_capacity, size_class, cell_sizes[size_class]};
}

}  // namespace

TableLayout TableLayout::plan(std::size_t slots, std::size_t items) { return plan_layout(slots, items); }

Table* new_table(Space& space, std::size_t items, std::size_t fields) {
  return new_table(space, space.shapes.empty, items, fields);
}

Table* new_unshared_table(Space& space, std::size_t fields) {
  return new_table(space, space.shapes.unshared(fields), 0, fields);
}

Table* new_table(Space& space, Shape* shape, std::size_t items, std::size_t fields) {
  fields = std::clamp<std::size_t>(fields, shape->slot_count, most_slots);
  const TableLayout layout = plan_layout(fields, items);
  const bool slots_fit = layout.slot_capacity == fields;
  auto* table = space.make<Table>(layout.cell_size, slots_fit ? shape : space.shapes.empty, layout);
  if (!slots_fit) {
    table->reserve_slots(space, *shape, fields);
    std::fill_n(table->slots, shape->slot_count, Value());
    table->shape = shape;
    space.write_barrier(*table, shape);
  }
  if (items > layout.array_capacity) table->reserve_array(space, items);
  return table;
}

Value Table::get_other(Value key) const {
  if (is_past_safe_integers(key) && hash != nullptr) [[unlikely]] {
    if (const HashEntry* entry = hash->find(key)) return entry->value();
  }
  key = normalized(key);
  if (key.is_integer()) return get_integer(key.as_integer());
  return hash == nullptr ? Value() : value_of(hash->find(key));
}

// A traversal gives the key 0 even if it was stored as minus zero.
constexpr rule::Flag drops_sign_of_zero_keys = rule::only_in_luajit;

void Table::set(Space& space, Value key, Value value) {
  if (key.is_short_string()) return set_field(space, key.as_string(), value, KeyOrigin::computed);
  if (is_minus_zero(key) && rule::numbers_are_doubles(space.dialect) && !value.is_nil()) [[unlikely]] {
    const bool is_new = hash == nullptr || hash->find(Value::integer(0)) == nullptr;
    set_integer(space, 0, value);
    if (is_new && !drops_sign_of_zero_keys(space.dialect)) hash->find(Value::integer(0))->shows_minus_zero = true;
    return;
  }
  if (!is_past_safe_integers(key) || !rule::numbers_are_doubles(space.dialect)) key = normalized(key);
  if (key.is_integer()) return set_integer(space, key.as_integer(), value);
  set_in_hash(space, key, value);
}

void Table::set_in_hash(Space& space, Value key, Value value) {
  if (HashEntry* entry = hash != nullptr ? hash->find(key) : nullptr) {
    if (entry->is_empty()) space.write_barrier(*this, entry->key());
    entry->set_value(value);
    space.write_barrier(*this, value);
  } else if (!value.is_nil()) {
    add_to_hash(space, key, value);
  }
}

void Table::add_to_hash(Space& space, Value key, Value value) {
  if (HashEntry* entry = hash != nullptr ? hash->revive(key) : nullptr) {
    entry->set_value(value);
  } else {
    if (hash == nullptr || hash->is_full()) {
      rebalance(space, key);
      if (key.is_integer() && is_in_array(key.as_integer())) return set_item(space, key.as_integer() - 1, value);
    }
    hash->add(key, value);
  }
  space.write_barrier(*this, key);
  space.write_barrier(*this, value);
}

HashPart* Table::new_hash_part(Space& space, std::size_t room) const {
  const std::uint32_t capacity = HashPart::capacity_for(room);
  return new (space.allocate_storage(*this, HashPart::size_for(capacity))) HashPart(capacity);
}

// Rids `part` of its empty entries, and makes `room` more fit.
void Table::rebuild(Space& space, HashPart*& part, std::size_t room) {
  if (part == nullptr) {
    part = new_hash_part(space, room);
    return;
  }
  const std::size_t present = part->count_present();
  // Spare room keeps a table that gains and loses keys in turn from being rebuilt all the time.
  const std::size_t emptied = part->used - present;
  const std::size_t kept_for_loop = emptied != 0 && part->loop.next != 0 ? 1 : 0;
  const std::uint32_t capacity =
      HashPart::capacity_for(present + kept_for_loop + std::clamp(emptied * 8, present / 4, present) + room);
  const std::size_t old_size = part->size_in_bytes();
  const std::size_t size = HashPart::size_for(capacity);
  if (size == old_size || (size > old_size && old_size > largest_cell_size)) {
    if (size != old_size) part = static_cast<HashPart*>(space.resize_large_storage(part, size));
    part->rebuild_in(part, capacity);
  } else {
    void* storage = space.allocate_storage(*this, size);
    space.release_storage(std::exchange(part, part->rebuild_in(storage, capacity)), old_size);
  }
  note_moved_entries(space, *part);
}

void Table::note_moved_entries(Space& space, HashPart& part) const {
  for (const HashEntry& entry : part.entries().first(std::min<std::size_t>(part.used, space.traced_places(*this)))) {
    if (entry.has_dead_key()) continue;
    space.retain(entry.key());
    space.retain(entry.value());
  }
}

}  // namespace perigee
