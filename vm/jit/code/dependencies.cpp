#include "vm/jit/code/dependencies.h"

#include <algorithm>
#include <utility>

#include "vm/object/watched_dictionary.h"

namespace perigee::jit {
namespace {

template <typename T, typename Item>
bool contains(const std::vector<T>& list, const Item& item) {
  return std::ranges::find(list, item) != list.end();
}

template <typename T>
void add_once(std::vector<T>& list, const T& item) {
  if (!contains(list, item)) list.push_back(item);
}

bool has_breakpoints(const Object* object) {
  return object->kind == ObjectKind::function && static_cast<const Function*>(object)->has_breakpoints;
}

}  // namespace

bool Dependencies::is_watched(const Table& table) const {
  return table.shape->watch != nullptr || contains(new_watches_, &table);
}

bool Dependencies::stays_dictionary(const Table& table) {
  return table.shape->is_dictionary && (table.shape->watch != nullptr || !fits_shape(*table.dictionary));
}

int Dependencies::slot_of(const Table& table, const String* key) {
  if (!table.shape->is_dictionary || stays_dictionary(table)) return watch_slot_of(table, key);
  const HashEntry* entry = table.dictionary->find_short_string(key);
  return entry != nullptr ? static_cast<int>(entry - table.dictionary->entries().data()) : no_slot;
}

Object* Dependencies::target_of(const Table& table) {
  if (table.shape->watch != nullptr) return table.shape->watch;
  return const_cast<Table*>(&table);
}

bool Dependencies::may_change(const Table& table, int slot) const {
  const Watch* watch = table.shape->watch;
  return (watch != nullptr && watch->changed[slot]) || contains(stores_, Store{target_of(table), slot});
}

bool Dependencies::keeps_slots_in_cell(const Shape& shape) const {
  if (!state_.shapes.keeps_slots_in_cell(shape)) return false;
  if (with_separate_slots_.empty()) return true;
  for (const Shape* ancestor = &shape; ancestor != nullptr; ancestor = ancestor->parent) {
    if (contains(with_separate_slots_, ancestor)) return false;
  }
  return true;
}

void Dependencies::request_watch(Table& table) {
  if (!is_watched(table)) new_watches_.push_back(&table);
}

void Dependencies::request_store(Table& watched, int slot) {
  if (!may_change(watched, slot)) stores_.push_back({target_of(watched), slot});
}

void Dependencies::request_store(Watch& watch, int slot) {
  if (!watch.changed[slot]) add_once(stores_, {&watch, slot});
}

void Dependencies::request_separate_slots(Shape& shape) {
  if (!shape.has_separate_slots) add_once(with_separate_slots_, &shape);
}

int Dependencies::assume_slot(Table& table, String* key) {
  const int slot = slot_of(table, key);
  fields_.push_back({&table, key, slot, stays_dictionary(table), std::nullopt});
  if (slot == no_slot) assume_structure(table);
  return slot;
}

Value Dependencies::assume_constant(Table& table, String* key) {
  if (assume_slot(table, key) == no_slot) return {};
  return fields_.back().constant.emplace(table.get_field(key));
}

void Dependencies::assume_structure(Table& table) {
  if (std::ranges::count(structures_, &table, &Structure::table) == 0) structures_.push_back({&table, table.metatable});
}

void Dependencies::assume_slots_in_cell(Shape& shape) { add_once(assumed_.with_slots_in_cell, &shape); }

void Dependencies::assume_untampered(Closure& closure, int index) {
  upvalues_.push_back({closure.upvalues()[index], &closure, index});
}

void Dependencies::assume_no_joined_upvalues(LoadedChunk& chunk) {
  refer_to(&chunk);
  add_once<const LoadedChunk*>(unjoined_chunks_, &chunk);
}

bool Dependencies::holds(const Field& field) const {
  const Table& table = *field.table;
  if (table.shape->watch == nullptr || table.shape->is_dictionary != field.is_in_dictionary ||
      watch_slot_of(table, field.key) != field.slot) {
    return false;
  }
  return !field.constant ||
         (!may_change(table, field.slot) && table.get_field(field.key).is_identical(*field.constant));
}

bool Dependencies::assumptions_hold() const {
  const auto keeps_metatable = [](const Structure& each) {
    return each.table->shape->watch != nullptr && each.table->metatable == each.metatable;
  };
  const auto is_untampered = [](const Untampered& each) {
    return !each.upvalue->is_tampered &&
           (each.holder == nullptr || each.holder->upvalues()[each.index] == each.upvalue);
  };
  return std::ranges::all_of(fields_, [this](const Field& each) { return holds(each); }) &&
         std::ranges::all_of(structures_, keeps_metatable) && std::ranges::all_of(upvalues_, is_untampered) &&
         std::ranges::none_of(unjoined_chunks_, &LoadedChunk::has_joined_upvalues) &&
         std::ranges::none_of(assumed_.objects, has_breakpoints) && assumed_.hold_for_shapes(state_.shapes) &&
         assumed_.hold_for_metamethods(state_.shapes) &&
         (!assumed_.is_on_type_metatables || type_metatables_ == state_.type_metatables);
}

// These are safe whether or not the code is installed: at worst, they make other code assume less.
void Dependencies::carry_out_requests(State& state) {
  for (Table* table : new_watches_) table->watch(state);
  for (const auto [target, slot] : stores_) {
    Watch* watch =
        target->kind == ObjectKind::watch ? static_cast<Watch*>(target) : static_cast<Table*>(target)->shape->watch;
    if (watch == nullptr) continue;
    watch->changed.set(slot);
    if (watch->relied_on[slot]) state.observer->watched_table_changed(*watch);
  }
  for (Shape* shape : with_separate_slots_) state.shapes.note_separate_slots(*shape);
}

// From here on, the runtime reports what breaks them.
void Dependencies::register_assumptions() {
  const auto add = [this](Table* table, int constant_slot, bool is_on_structure) -> Watch& {
    refer_to(table);
    refer_to(table->shape->watch);
    return *assumed_.tables
                .emplace_back(Assumptions::OnTable{table, table->shape->watch, constant_slot, is_on_structure})
                .watch;
  };
  for (const Field& field : fields_) {
    Watch& watch = add(field.table, field.constant ? field.slot : no_slot, false);
    if (field.constant) watch.relied_on.set(field.slot);
  }
  for (const Structure& each : structures_) add(each.table, no_slot, true).is_structure_relied_on = true;
  for (const Untampered& each : upvalues_) {
    refer_to(each.upvalue);
    each.upvalue->is_relied_on = true;
    if (each.holder == nullptr || each.index != environment_capture) continue;
    refer_to(each.holder);
    each.holder->is_relied_on = true;
  }
  for (Shape* shape : assumed_.with_slots_in_cell) ShapeTree::rely_on_slots_in_cell(*shape);
}

std::optional<Assumptions> Dependencies::commit(State& state) {
  carry_out_requests(state);
  if (!assumptions_hold()) return std::nullopt;
  register_assumptions();

  std::vector<Object*>& objects = assumed_.objects;
  std::ranges::sort(objects);
  objects.erase(std::ranges::unique(objects).begin(), objects.end());
  objects.shrink_to_fit();
  for (Object* object : objects) state.retain(object);  // only a full collection asks the JIT
  return std::move(assumed_);
}

}  // namespace perigee::jit
