// Making tables, choosing the part for a key, and traversal.
#include "vm/object/table.h"

#include <algorithm>
#include <bit>

#include "compiler/bytecode/arithmetic.h"

namespace perigee {
namespace {

constexpr std::size_t most_inline_slots = 32;
constexpr std::size_t most_inline_items = 16;
static_assert(Table::largest_guessed_array <= most_inline_items, "compiled code makes such a table as one cell");

Value normalized(Value key) {
  if (key.is_float()) {
    if (const auto integer = exact_integer(key.as_float())) return Value::integer(*integer);
  }
  return has_payload(key.tag) ? key : Value(0, key.tag);
}

}  // namespace

TableLayout TableLayout::plan(std::size_t slots, std::size_t items) {
  TableLayout layout;
  layout.slot_capacity = static_cast<std::uint8_t>(slots <= most_inline_slots ? slots : 0);
  layout.array_capacity = static_cast<std::uint8_t>(items <= most_inline_items ? items : 0);
  const std::size_t size =
      layout.array_offset() + (layout.array_capacity != 0 ? Table::array_size(layout.array_capacity) : 0);
  layout.size_class = static_cast<std::uint8_t>(size_class_of(size));
  layout.cell_size = cell_sizes[layout.size_class];
  return layout;
}

Table* new_table(Space& space, std::size_t items, std::size_t fields) {
  return new_table(space, space.shapes.empty, items, fields);
}

Table* new_table(Space& space, Shape* shape, std::size_t items, std::size_t fields) {
  fields = std::clamp<std::size_t>(fields, shape->slot_count, most_slots);
  const TableLayout layout = TableLayout::plan(fields, items);
  const bool slots_fit = layout.slot_capacity == fields;
  auto* table = space.make<Table>(layout.cell_size, slots_fit ? shape : space.shapes.empty, layout);
  if (!slots_fit) {
    table->reserve_slots(space, fields);
    std::fill_n(table->slots, shape->slot_count, Value());
    table->shape = shape;
    space.write_barrier(*table, shape);
  }
  if (items > layout.array_capacity) table->reserve_array(space, items);
  return table;
}

Value Table::get_other(Value key) const {
  key = normalized(key);
  if (key.is_integer()) return get_integer(key.as_integer());
  return hash == nullptr ? Value() : value_of(hash->find(key));
}

void Table::set(Space& space, Value key, Value value) {
  if (key.is_short_string()) return set_field(space, key.as_string(), value, KeyOrigin::computed);
  key = normalized(key);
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
  if (hash == nullptr || hash->is_full()) {
    rebalance(space, key);
    if (key.is_integer() && is_in_array(key.as_integer())) return set_item(space, key.as_integer() - 1, value);
  }
  hash->add(key, value);
  space.write_barrier(*this, key);
  space.write_barrier(*this, value);
}

HashPart* Table::new_hash_part(Space& space, std::size_t room) const {
  if (room > HashPart::largest_capacity) throw std::bad_alloc();
  const std::uint32_t capacity = std::bit_ceil(static_cast<std::uint32_t>(std::max<std::size_t>(room, 2)));
  return new (space.allocate_storage(*this, HashPart::size_for(capacity))) HashPart(capacity);
}

// Replaces `part` by one without its empty entries, in which `room` more fit.
void Table::rebuild(Space& space, HashPart*& part, std::size_t room) {
  const std::size_t present = part != nullptr ? part->count_present() : 0;
  // Spare room keeps a table that gains and loses keys in turn from being rebuilt all the time.
  const std::size_t emptied = part != nullptr ? part->used - present : 0;
  HashPart* rebuilt = new_hash_part(space, present + std::clamp(emptied * 8, present / 4, present) + room);
  if (part != nullptr) {
    for (const HashEntry& entry : part->entries()) {
      if (!entry.is_empty()) rebuilt->add(entry.key(), entry.value());
    }
    space.release_storage(part, part->size_in_bytes());
  }
  part = rebuilt;
  space.rearrangement_barrier(*this);
}

std::optional<std::size_t> Table::position_after(Value key) const {
  if (key.is_nil()) return 0;
  const auto position_in = [key](const HashPart* part, std::size_t start) -> std::optional<std::size_t> {
    const HashEntry* entry = part != nullptr ? part->find_even_if_dead(normalized(key)) : nullptr;
    if (entry == nullptr) return std::nullopt;
    return start + (entry - part->entries().data()) + 1;
  };
  if (key.is_short_string()) {
    if (shape->is_dictionary) return position_in(dictionary, array_capacity);
    const int slot = shape->find(key.as_string());
    if (slot == no_slot) return std::nullopt;
    return std::size_t{array_capacity} + slot + 1;
  }
  const Value plain = normalized(key);
  if (plain.is_integer() && is_in_array(plain.as_integer())) return plain.as_integer();
  return position_in(hash, array_capacity + field_count());
}

[[gnu::flatten]] bool Table::search_next_after(Value key, std::uint32_t& guess, KeyValue& entry) const {
  std::optional<std::size_t> position = position_after(key);
  if (!position) return false;
  if (!next(*position, entry)) entry = {};
  guess = static_cast<std::uint32_t>(*position);
  return true;
}

bool Table::next(std::size_t& position, KeyValue& entry) const {
  for (; position < array_capacity; ++position) {
    if (!has_item(position)) continue;
    entry.value = item(position);
    entry.key = Value::integer(static_cast<std::int64_t>(++position));
    return true;
  }
  const auto next_in = [&](const HashPart* part, std::size_t start) {
    const std::span<const HashEntry> entries = part->entries();
    while (position - start < entries.size()) {
      const HashEntry& candidate = entries[position++ - start];
      if (candidate.is_empty()) continue;
      entry = {candidate.key(), candidate.value()};
      return true;
    }
    return false;
  };
  if (shape->is_dictionary) {
    if (next_in(dictionary, array_capacity)) return true;
  } else {
    while (position - array_capacity < shape->slot_count) {
      const auto slot = static_cast<int>(position++ - array_capacity);
      if (slots[slot].is_nil()) continue;
      entry = {Value(reinterpret_cast<std::uintptr_t>(shape->key_at(slot)), Tag::short_string), slots[slot]};
      return true;
    }
  }
  return hash != nullptr && next_in(hash, array_capacity + field_count());
}

}  // namespace perigee
