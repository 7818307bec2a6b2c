#include "vm/jit/feedback/access_recording.h"

#include <algorithm>

#include "compiler/bytecode/arithmetic.h"
#include "vm/interpreter/metamethods.h"
#include "vm/interpreter/tables.h"
#include "vm/object/safe_integers.h"
#include "vm/runtime/metatables.h"

namespace perigee::jit {
namespace {

bool is_top_level(const Function& function) {
  return std::ranges::count(function.chunk->chunk->main->children, function.proto) != 0;
}

// Any other is made by a function, which may well be a constructor that makes one for each object.
bool is_top_level_function(Value value) { return value.is_closure() && is_top_level(*function_in(value)); }

// Each call of the function that makes the closures has that variable anew.
bool is_fresh_variable(const Function& function, int index) {
  return function.has_many_closures && function.proto->captures[index].in_stack && !is_top_level(function);
}

bool has_place_outside_array(const Table& table, Value key) {
  if (!key.is_short_string()) return table.hash != nullptr && table.hash->find(normalized(key)) != nullptr;
  if (table.shape->is_dictionary) return table.dictionary->find_short_string(key.as_string()) != nullptr;
  return table.shape->find(key.as_string()) != no_slot;
}

// Such a list has its item 0 in the first entry of its hash part. In a long one, that item is seldom the one asked for.
bool is_index_of_zero_based_list(const Table& table, std::int64_t key) {
  constexpr std::uint32_t longest_list = 64;
  return table.hash != nullptr && table.hash->used != 0 &&
         table.hash->entries().front().key().is_identical(Value::integer(0)) &&
         (key == 0 || (table.is_in_array(key) && table.array_capacity <= longest_list));
}

// Returns the key, as an integer if it has the value of one.
Value record_table(Site& site, const Table& table, Value key) {
  if (table.metatable != nullptr) site.feedback.add(Feedback::had_metatable);
  if (key.is_float()) {
    const bool stays_float = rule::numbers_are_doubles(site.state.dialect) && is_past_safe_integers(key);
    const std::optional<std::int64_t> whole = stays_float ? std::nullopt : exact_integer(key.as_float());
    if (!whole) site.feedback.add(Feedback::had_fractional_key);
    if (whole) key = Value::integer(*whole);
  }
  if (key.is_integer())
    site.feedback.add(table.is_in_array(key.as_integer()) ? Feedback::in_array : Feedback::outside_array);
  if (key.is_integer() && !is_index_of_zero_based_list(table, key.as_integer()))
    site.feedback.add(Feedback::outside_zero_based);
  if (key.is_short_string())
    site.feedback.add(table.shape->is_dictionary ? Feedback::had_dictionary : Feedback::had_shape);
  if (key.is_short_string() && table.slot_capacity != 0 && table.slots != reinterpret_cast<const Value*>(&table + 1))
    site.feedback.add(Feedback::had_separate_slots);
  const bool is_new_shape = key.is_short_string() && std::ranges::count(site.objects().shapes.all(), table.shape) == 0;
  if (is_new_shape && site.add_case(site.objects().shapes, table.shape) != nullptr) site.state.retain(table.shape);
  return key;
}

void record_metatable(Site& site, Table* metatable) {
  metatable != nullptr ? site.add_constant(site.objects().metatable, metatable)
                       : site.add_variation(site.objects().metatable);
}

// The table has no value for the key.
void record_handler(Site& site, const Table& table, Metamethod metamethod) {
  site.feedback.add(Feedback::missed);
  if (lacks(table, metamethod)) return site.feedback.add(Feedback::missed_without_index);
  const Value handler = table.metatable->get_metamethod(site.state, metamethod);
  if (!handler.is_collectable() || metamethod == Metamethod::new_index) site.feedback.add(Feedback::called_metamethod);
  Target* target = handler.is_collectable() ? site.add_target(handler.as_object(), table.metatable) : nullptr;
  if (target == nullptr) return;
  const std::int16_t index_slot = table.metatable->shape->index_slot;
  if (target->first_user == nullptr) {
    target->first_user = &table;
    target->index_slot = index_slot;
  } else if (target->index_slot != index_slot && target->index_slot != no_slot) {
    target->index_slot = no_slot;
    ++site.feedback.version;
  }
  target->is_shared |= target->first_user != &table;
}

}  // namespace

Value record_upvalue(Site& site, int index) {
  Upvalue& upvalue = upvalue_of(site.base, index);
  if (site.objects().upvalue.has_varied) return *upvalue.location;
  const bool is_fresh = site.feedback.count == 1 && is_fresh_variable(site.profile.function, index);
  is_fresh ? site.add_variation(site.objects().upvalue) : site.add_constant(site.objects().upvalue, &upvalue);
  return *upvalue.location;
}

// The table is watched from here on, so that by the time of compiling it is known which globals change.
Value record_environment(Site& site, int index) {
  const Value environment = record_upvalue(site, index);
  if (!environment.is_table()) return environment;
  Table* table = environment.as_table();
  site.objects().upvalue.has_varied&& site.profile.function.proto->captures[index].in_stack
      ? site.add_variation(site.objects().table)
      : site.add_constant(site.objects().table, table);
  if (site.objects().table.object == table && table->shape->watch == nullptr && site.feedback.count > 1) {
    save(site.state, site.base, site.pc);
    table->watch(site.state);
  }
  return environment;
}

// A table that holds its own methods, and is the only one that a site meets, is taken for a singleton such as a module.
Value record_receiver(Site& site, Value object) {
  if (!object.is_table() || site.objects().table.has_varied) return object;
  Table* table = object.as_table();
  if (site.objects().first_table == nullptr) site.objects().first_table = table;
  if (site.objects().first_table != table) {
    // The first table was no singleton. Code that still checked for its shape would be invalidated when it dies.
    site.objects().shapes.remove_if([](const Shape* shape) { return shape->watch != nullptr; });
    site.add_variation(site.objects().table);
    return object;
  }
  if (site.optimizations.has(Optimization::singletons) && site.pc->plain == Opcode::get_method &&
      site.feedback.count == tuning::calls_of_a_singleton &&
      is_top_level_function(table->get_field(site.pc->cache().key))) {
    save(site.state, site.base, site.pc);
    table->watch(site.state);
  }
  if (table->shape->watch != nullptr) site.add_constant(site.objects().table, table);
  return object;
}

Function* record_get(Site& site, Value object, Value key) {
  site.add_operand(0, object);
  site.add_operand(1, key);
  if (object.is_table()) record_table(site, *object.as_table(), key);
  if (object.is_table() && key.is_short_string()) record_metatable(site, object.as_table()->metatable);
  for (int depth = 0; depth < longest_quick_chain; ++depth) {
    const Value value = object.is_table() ? object.as_table()->get(key) : Value();
    if (value.is_nil() && object.is_table() && depth == 0) record_handler(site, *object.as_table(), Metamethod::index);
    if (!value.is_nil() && depth == 0) site.feedback.add(Feedback::found);
    const Value handler = value.is_nil() ? metamethod_of(site.state, object, Metamethod::index) : Value();
    if (handler.is_nil()) {
      site.feedback.add(site.feedback.result, value.tag);
      site.feedback.note_tags(value.tag, key.tag);
      return nullptr;
    }
    object = handler;
    if (!object.is_table()) break;
  }
  site.feedback.add(Feedback::called_metamethod);
  return function_in(object);
}

Function* record_set(Site& site, Value object, Value key) {
  site.add_operand(0, object);
  site.add_operand(1, key);
  site.add_operand(2, at(site.base, site.pc->b));
  if (!object.is_table()) return nullptr;
  const Table& table = *object.as_table();
  if (is_minus_zero(key) && rule::numbers_are_doubles(site.state.dialect))
    site.feedback.add(Feedback::had_fractional_key);
  key = record_table(site, table, key);
  const Value old = table.get(key);
  site.feedback.add(site.feedback.result, old.tag);
  if (has_place_outside_array(table, key)) site.feedback.add(Feedback::had_place);
  if (!old.is_nil()) {
    site.feedback.add(Feedback::found);
    return nullptr;
  }
  record_handler(site, table, Metamethod::new_index);
  if (table.shape->slot_count == table.slot_capacity) site.feedback.add(Feedback::grew_slots);
  return function_in(metamethod_of(site.state, object, Metamethod::new_index));
}

void record_iterator(Site& site, Value subject, Value control) {
  if (!at(site.base, site.pc->b).is_native_function() || !subject.is_table()) return;
  const Table& table = *subject.as_table();
  if (table.metatable != nullptr) site.feedback.add(Feedback::had_metatable);
  const std::uint64_t index = control.is_integer() ? control.bits : 0;
  const bool has_item =
      (control.is_integer() || control.is_nil()) && index < table.array_capacity && table.has_item(index);
  site.feedback.add(has_item ? Feedback::in_array : Feedback::outside_array);
  if (has_item) site.feedback.add(site.feedback.result, table.item(index).tag);
  if (!has_item && !lacks(table, Metamethod::index)) site.feedback.add(Feedback::missed);
  if (!has_item && table.hash != nullptr &&
      at(site.base, site.pc->b).as_native_function()->intrinsic == Intrinsic::ipairs_step)
    site.feedback.add(Feedback::in_hash_part);
  // A loop may always be left after its first step.
  const bool starts_past_array = control.is_nil() && table.array_capacity == 0;
  const bool has_fields = table.shape->is_dictionary || table.shape->slot_count != 0;
  if (starts_past_array && !has_fields && table.hash != nullptr) site.feedback.add(Feedback::in_hash_part);
  if (control.is_short_string() || (starts_past_array && has_fields)) {
    site.feedback.add(table.shape->is_dictionary ? Feedback::had_dictionary : Feedback::had_shape);
  } else if (!control.is_nil() && !(control.is_integer() && table.is_in_array(control.as_integer()))) {
    site.feedback.add(Feedback::in_hash_part);
  }
}

}  // namespace perigee::jit
