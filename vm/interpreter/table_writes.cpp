// Making a table and writing to one, when the handlers' fast paths do not apply.
#include "vm/interpreter/metamethods.h"
#include "vm/interpreter/tables.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/indexing.h"

namespace perigee {
namespace {

constexpr std::size_t most_learned_fields = 32;

PERIGEE_INLINE Value stored_into(Value* base, const Instruction* pc) {
  return pc->plain == Opcode::set_global ? *upvalue_of(base, pc->a).location : at(base, pc->a);
}

PERIGEE_INLINE Value computed_key_of(Value* base, const Instruction* pc) {
  return pc->plain == Opcode::set_index ? at(base, pc->c) : Value(pc->bits, Tag::integer);
}

void fill_store_cache(const State& state, Instruction* pc, Shape* before, Shape* after) {
  const int slot = after->find(pc->cache().key);
  if (slot == no_slot || !after->allows_cached_store(slot) || !state.may_cache(after)) return;
  if (before == after && pc->shape == after) return;
  pc->shape = after;
  pc->c = static_cast<std::uint16_t>(slot * sizeof(Value));
  // The child keeps its parent alive.
  pc->cache().other_shape = slot + 1 == after->slot_count ? after->parent : nullptr;
}

[[gnu::noinline]] void set_generally(State& state, Value* base, Instruction* pc) {
  Thread& thread = save(state, base, pc);
  const bool is_field = is_cached(pc->plain);
  const Value object = stored_into(base, pc);
  const Value key = is_field ? pc->cache().key : computed_key_of(base, pc);
  const Value value = at(base, pc->b);
  Shape* before = object.is_table() ? object.as_table()->shape : nullptr;

  const IndexResult result =
      follow_new_index(thread, object, key, value, is_field ? KeyOrigin::constant : KeyOrigin::computed);
  if (!result.function.is_nil()) return call_metamethod(thread, result.function, {result.value, key, value});
  if (is_field && before != nullptr) fill_store_cache(state, pc, before, object.as_table()->shape);
  resume_at(state, base, pc + size_of(pc->plain));
}

// Gives later tables of the site the room that the last one grew to.
void learn_from_last_table(const State& state, TableSite& site) {
  if (site.last_table == nullptr || site.last_table_cycle != state.collection_count) return;
  const Table& table = *site.last_table;
  // Where keys are computed, the first tables say little about the later ones.
  constexpr std::uint8_t most_learned_computed_fields = 6;
  const Shape& shape = *table.shape;
  const bool has_computed_keys = shape.parent != nullptr && shape.parent->computed_children != 0;
  const std::uint8_t fields =
      has_computed_keys ? std::min(shape.slot_count, most_learned_computed_fields) : shape.slot_count;
  if (fields <= most_learned_fields) site.fields = std::max(site.fields, fields);
  if (site.has_list) return;
  // Room for items is wasted on a table that stays empty, so the smallest sample counts.
  const auto items = std::min(table.array_capacity, Table::largest_guessed_array);
  site.items = site.has_sample ? std::min(site.items, items) : items;
  site.has_sample = true;
}

}  // namespace

void set_field_uncached(State& state, Value* base, Instruction* pc) {
  const Value object = stored_into(base, pc);
  if (!object.is_table() || !lacks(*object.as_table(), Metamethod::new_index)) {
    PERIGEE_TAIL return set_generally(state, base, pc);
  }
  Table& table = *object.as_table();
  const Value value = at(base, pc->b);
  if (table.shape == pc->cache().other_shape && table.barrier == Barrier::none &&
      table.shape->slot_count < table.slot_capacity) {
    table.shape = pc->shape;
    at(table.slots, pc->c) = value;
  } else {
    save(state, base, pc);
    Shape* before = table.shape;
    table.set_field(state, pc->cache().key, value);
    fill_store_cache(state, pc, before, table.shape);
  }
  PERIGEE_TAIL return dispatch(state, base, pc + 2);
}

void set_outside_array(State& state, Value* base, Instruction* pc) {
  const Value object = at(base, pc->a);
  const Value key = computed_key_of(base, pc);
  if (!object.is_table() || !lacks(*object.as_table(), Metamethod::new_index) || key.is_nil() || key.is_float()) {
    PERIGEE_TAIL return set_generally(state, base, pc);
  }
  save(state, base, pc);
  object.as_table()->set(state, key, at(base, pc->b));
  PERIGEE_TAIL return dispatch(state, base, pc + 1);
}

void new_table_slowly(State& state, Value* base, Instruction* pc) {
  save(state, base, pc);
  TableSite& site = TableSite::of(pc);
  if (site.samples_left > 0) {
    learn_from_last_table(state, site);
    if (--site.samples_left == 0) {
      site.layout = TableLayout::plan(site.fields, site.items);
      site.is_settled = site.layout.slot_capacity == site.fields && site.layout.array_capacity == site.items;
    }
  }
  site.last_table = new_table(state, pc->shape, site.items, site.fields);
  site.last_table_cycle = state.collection_count;
  at(base, pc->a) = site.last_table;
  collect_and_resume(state, &at(base, pc->a) + 1, pc + 3);
}

void set_list_slowly(State& state, Value* base, Instruction* pc) {
  Value* object = &at(base, pc->a);
  const std::span<const Value> values(object + 1, list_end(state, base, pc->b));
  Thread& thread = save(state, base, pc, object + 1 + values.size());
  // Only a damaged chunk has something else there.
  if (!object->is_table()) raise_type_error(thread, *object, "index", Culprit::unknown);
  object->as_table()->set_list(state, pc->items_before, values);
  resume_at(state, base, pc + 1);
}

}  // namespace perigee
