#include "vm/loader/constructors.h"

#include <algorithm>

#include "vm/object/stock_border.h"

namespace perigee {

void Constructors::begin(int table_register, std::size_t items, std::size_t field_hint) {
  const std::size_t instruction = code_.size() - size_of(Opcode::new_table);
  auto* site = new (&code_[instruction + 1]) TableSite;
  site->items = static_cast<std::uint32_t>(items);
  site->has_list = items != 0;
  open_.push_back({table_register, instruction, field_hint, false, state_.shapes.empty, {}});
}

Constructors::Open* Constructors::find(int table_register) {
  const auto found = std::ranges::find(open_, table_register, &Open::table_register);
  return found != open_.end() ? &*found : nullptr;
}

void Constructors::note_field(int table_register, String* key) {
  Open* constructor = find(table_register);
  if (constructor == nullptr) return;
  if (constructor->shape->find(key) == no_slot) {
    // The braces may hold jumps, as in `{x = a or b}`, so there the compiler's count of the fields decides.
    if (constructor->has_seen_jump && constructor->shape->slot_count >= constructor->field_hint) return;
    Shape* child = state_.shapes.child(constructor->shape, key, KeyOrigin::constant);
    if (child == nullptr) return;
    code_.keep(child);
    constructor->shape = child;
  }
  constructor->stores.push_back(code_.size() - size_of(Opcode::set_field));
}

void Constructors::note_item(int table_register, std::int64_t key) {
  Open* constructor = find(table_register);
  if (constructor == nullptr || constructor->stores.size() + constructor->item_count++ >= constructor->field_hint)
    return;
  constructor->marks_room |= constructor->has_list || (key >= 2 && key <= Table::largest_guessed_array);
}

// The call that ends `{a, f()}` mostly gives one value. What `{...}` or `{f()}` needs is learned as it is for `{}`.
void Constructors::note_list(int table_register, bool is_open) {
  Open* constructor = find(table_register);
  if (constructor == nullptr) return;
  constructor->has_list = true;
  constructor->marks_room |= constructor->item_count != 0 && constructor->field_hint != 0;
  TableSite& site = TableSite::of(&code_[constructor->instruction]);
  site.has_list = !is_open || site.items != 0;
  if (is_open && site.has_list && site.items < Table::largest_guessed_array) ++site.items;
}

void Constructors::note_write(int target_register) {
  Open* constructor = find(target_register);
  if (constructor == nullptr) return;
  finish(*constructor);
  open_.erase(open_.begin() + (constructor - open_.data()));
}

void Constructors::note_jump() {
  for (Open& constructor : open_) constructor.has_seen_jump = true;
}

void Constructors::finish_all() {
  for (Open& constructor : open_) finish(constructor);
  open_.clear();
}

void Constructors::finish(Open& constructor) {
  String* marker = constructor.marks_room ? room_marker(state_, constructor.field_hint) : nullptr;
  if (marker != nullptr && constructor.shape->find(marker) == no_slot) {
    if (Shape* marked = state_.shapes.child(constructor.shape, marker, KeyOrigin::constant)) {
      code_.keep(marked);
      constructor.shape = marked;
    }
  }
  code_[constructor.instruction].shape = constructor.shape;
  TableSite::of(&code_[constructor.instruction]).fields = constructor.shape->slot_count;
  for (const std::size_t index : constructor.stores) {
    Instruction& store = code_[index];
    store.shape = constructor.shape;
    store.c = register_offset(constructor.shape->find(store.cache().key));
  }
}

std::uint32_t items_needed_of(const Table& table, std::uint32_t room) {
  if (table.array_capacity > room) return room;
  const std::uint32_t end = table.end_of_items();
  const auto holes = std::count(table.item_tags(), table.item_tags() + end, std::uint8_t{0});
  return holes * 4 < std::int64_t{end} * 3 ? end : 0;
}

}  // namespace perigee
