// Making a table the slow way, which is also when its site learns how much room its tables need: see TableSite.
#include <algorithm>

#include "vm/interpreter/tables.h"
#include "vm/loader/constructors.h"

namespace perigee {
namespace {

constexpr std::size_t most_learned_fields = 32;
// Where keys are computed, the first tables say little about the later ones.
constexpr std::uint8_t most_learned_computed_fields = 6;
// If all lists get this long, the room that they outgrow only keeps their tables apart, such as the rows of a matrix.
constexpr std::uint32_t least_long_array = 128;
// For a caller that runs the same function.
constexpr std::ptrdiff_t most_searched_slots = 64;

bool leaves_array_empty(const Table& table, const TableSite& site) {
  return !site.has_list && items_needed_of(table, site.items) * 2 < site.items;
}

bool leaves_room_empty(const Table& table, const TableSite& site) {
  return table.shape->slot_count * 2 < site.fields || leaves_array_empty(table, site);
}

// `own_fields` are those that the constructor itself has.
void learn_from(const Table& table, TableSite& site, std::uint8_t own_fields) {
  const Shape& shape = *table.shape;
  const bool has_computed_keys = shape.parent != nullptr && shape.parent->computed_children != 0;
  const std::uint8_t fields =
      has_computed_keys ? std::min(shape.slot_count, most_learned_computed_fields) : shape.slot_count;
  if (fields <= most_learned_fields) site.fields = std::max(site.has_sample ? site.fields : own_fields, fields);
  if (!site.has_list && !site.has_sample && table.array_capacity >= least_long_array) {
    site.items = 0;
    return;
  }
  if (!site.has_list) {
    // Room for items is wasted on a table that stays empty, so the smallest sample counts.
    const std::uint32_t needed =
        leaves_array_empty(table, site) ? items_needed_of(table, site.items) : table.array_capacity;
    const std::uint32_t items = std::min(needed, Table::largest_guessed_array);
    site.items = site.has_sample ? std::min(site.items, items) : items;
  }
  site.has_sample = true;
}

// A function that builds a tree calls itself before it has filled its table.
bool is_being_filled(const Table* table, const State& state, Value* base, const Instruction* pc) {
  const std::ptrdiff_t distance = std::min(base - state.thread->stack - 1, most_searched_slots);
  for (Value* slot = base - 2; slot >= base - distance; --slot) {
    if (!Link::is_in(*slot) || slot->as_object()->kind != ObjectKind::closure) continue;
    if (slot->as_closure()->function != &function_of(base)) continue;
    const Value* held = &at(slot + 1, pc->a);
    return held < base && held->is_table() && held->as_table() == table;
  }
  return false;
}

void settle(TableSite& site) {
  site.layout = TableLayout::plan(site.fields, site.items);
  site.is_settled = site.layout.slot_capacity == site.fields && site.layout.array_capacity == site.items;
}

// Baseline code goes by the layout.
void unsettle(TableSite& site) {
  site.layout = {};
  site.is_settled = false;
}

// `sample` is null if it is not to be had.
void review_site(TableSite& site, const Table* sample, std::uint8_t own_fields) {
  if (site.samples_left > 0) {
    if (sample != nullptr) learn_from(*sample, site, own_fields);
    if (--site.samples_left == 0) settle(site);
  } else if (sample == nullptr) {
    // A collection may come between every two runs of free cells, so the very next table comes here too.
    if (site.fields > own_fields || (!site.has_list && site.items != 0)) unsettle(site);
  } else if (const bool is_doubtful = leaves_room_empty(*sample, site);
             is_doubtful && site.doubts == TableSite::most_doubts) {
    site.doubts = 0;
    site.samples_left = TableSite::sample_count;
    site.has_sample = false;
    unsettle(site);
  } else {
    site.doubts = is_doubtful ? site.doubts + 1 : 0;
    if (!site.is_settled) settle(site);
  }
}

}  // namespace

// A site that has settled comes here once for each run of free cells.
void new_table_slowly(State& state, Value* base, Instruction* pc) {
  save(state, base, pc);
  TableSite& site = TableSite::of(pc);
  const Table* sample = site.last_table_cycle == state.collection_count ? site.last_table : nullptr;
  if (site.samples_left == 0 || !is_being_filled(sample, state, base, pc))
    review_site(site, sample, pc->shape->slot_count);
  site.last_table = new_table(state, pc->shape, site.items, site.fields);
  site.last_table_cycle = state.collection_count;
  at(base, pc->a) = site.last_table;
  collect_and_resume(state, &at(base, pc->a) + 1, pc + 3);
}

}  // namespace perigee
