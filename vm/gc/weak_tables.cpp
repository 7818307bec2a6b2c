#include "vm/gc/weak_tables.h"

#include <unordered_map>

#include "compiler/dialect/collector.h"
#include "vm/gc/marker.h"

namespace perigee {
namespace {

// Calls `visit` for each value whose key cannot die: those in the array and the fields.
template <typename Visitor>
void for_each_firm_value(const Table& table, Visitor visit) {
  for (std::size_t index = 0; index < table.array_capacity; ++index) visit(table.item(index));
  if (table.shape->is_dictionary) {
    for (const HashEntry& entry : table.dictionary->entries()) visit(entry.value());
  } else {
    for (const Value& value : std::span(table.slots, table.shape->slot_count)) visit(value);
  }
}

std::span<HashEntry> hash_entries(const Table& table) {
  return table.hash != nullptr ? table.hash->entries() : std::span<HashEntry>();
}

}  // namespace

bool WeakTables::take(Table& table, bool is_atomic) {
  const Value mode = table.metatable->get_metamethod(space_, Metamethod::mode);
  if (!mode.is_string()) return false;
  const bool has_weak_keys = mode.as_string()->view().find('k') != std::string_view::npos;
  const bool has_weak_values = mode.as_string()->view().find('v') != std::string_view::npos;
  if (!has_weak_keys && !has_weak_values) return false;
  if (!weak_values_.make_room() || !weak_keys_.make_room() || !ephemerons_.make_room()) return false;

  // A string key leads to nothing else, so it can wait to see whether its weak value survives.
  if (!has_weak_keys) {
    for (HashEntry& entry : hash_entries(table)) {
      if (!entry.key().is_string()) marker_.mark_key(*table.hash, entry);
    }
  } else if (!has_weak_values) {
    if (table.shape->is_dictionary) {
      for (HashEntry& entry : table.dictionary->entries()) marker_.mark_key(*table.dictionary, entry);
    }
    for_each_firm_value(table, [this](Value value) { marker_.mark(value); });
    const bool keeps_all_values = !rule::has_ephemerons(space_.dialect);
    for (const HashEntry& entry : hash_entries(table)) {
      if (!entry.is_empty() && (survives(entry.key()) || keeps_all_values)) marker_.mark(entry.value());
    }
  }

  if (!is_atomic) {
    space_.write_barrier(table);  // the atomic step sees it again, as it is by then
    return true;
  }
  if (has_weak_values) weak_values_.push_into_room(&table);
  if (has_weak_keys) weak_keys_.push_into_room(&table);
  if (!has_weak_values) ephemerons_.push_into_room(&table);
  return true;
}

// Strings are values and not objects to a weak table, so asking about one keeps it.
bool WeakTables::survives(Value value) {
  if (value.is_string()) marker_.mark(value);
  return !value.is_collectable() || space_.is_marked(value.as_object());
}

void WeakTables::mark_ephemeron_values() {
  constexpr int passes_before_index = 4;
  for (int passes = 1; pass_over_ephemerons(); ++passes) {
    if (passes % passes_before_index != 0) continue;
    try {
      follow_ephemeron_chains();
    } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): passes get there too, and need no memory
    }
    marker_.trace_all();
  }
}

// Passes take quadratic time over a chain that jumps about, so this indexes the waiting values by their keys.
void WeakTables::follow_ephemeron_chains() {
  std::unordered_multimap<const Object*, Object*> waiting;
  std::size_t indexed = 0;
  while (true) {
    for (; indexed < ephemerons_.size(); ++indexed) {
      for (const HashEntry& entry : hash_entries(*ephemerons_.items()[indexed])) {
        if (!entry.value().is_collectable()) continue;
        if (survives(entry.key())) {
          marker_.mark(entry.value());
        } else {
          waiting.emplace(entry.key().as_object(), entry.value().as_object());
        }
      }
    }
    const Object* reached = marker_.trace_next();
    if (reached == nullptr) return;
    for (auto [each, end] = waiting.equal_range(reached); each != end; ++each) marker_.mark(each->second);
  }
}

// True if it marked anything. A chain of entries, each of which leads to the next one's key, resolves in a pass or two
// if it runs either way through the table, because each value is traced before the next key is looked at.
bool WeakTables::pass_over_ephemerons() {
  is_backward_ = !is_backward_;
  bool found = false;
  for (std::size_t index = 0; index < ephemerons_.size(); ++index) {
    const std::span<HashEntry> entries = hash_entries(*ephemerons_.items()[index]);
    for (std::size_t step = 0; step < entries.size(); ++step) {
      const HashEntry& entry = entries[is_backward_ ? entries.size() - 1 - step : step];
      if (entry.is_empty() || !survives(entry.key())) continue;
      const Value value = entry.value();
      if (!value.is_collectable() || space_.is_marked(value.as_object())) continue;
      marker_.mark(value);
      marker_.trace_all();
      found = true;
    }
  }
  return found;
}

void WeakTables::clear(HashEntry& entry) {
  entry.set_value({});
  ++cleared_count_;
}

void WeakTables::clear_values() {
  while (!weak_values_.empty()) clear_values_of(*weak_values_.pop());
}

void WeakTables::clear_values_of(Table& table) {
  for (std::size_t index = 0; index < table.array_capacity; ++index) {
    if (!survives(table.item(index))) table.set_item_without_barrier(index, {});
  }
  const auto clear_entries = [this](HashPart& part) {
    for (HashEntry& entry : part.entries()) {
      if (!survives(entry.value())) clear(entry);
      if (entry.key().is_string()) marker_.mark_key(part, entry);
    }
  };
  if (table.hash != nullptr) clear_entries(*table.hash);
  // The fields of a table that may be watched are cleared through the setter, which tells compiled code.
  if (!table.shape->is_dictionary) {
    for (int slot = 0; slot < table.shape->slot_count; ++slot) {
      if (!survives(table.slots[slot])) table.set_field(space_, table.shape->key_at(slot), {});
    }
    return;
  }
  if (table.shape->watch != nullptr) {
    for (const HashEntry& entry : table.dictionary->entries()) {
      if (!survives(entry.value())) table.set_field(space_, entry.key().as_string(), {});
    }
  }
  clear_entries(*table.dictionary);
}

void WeakTables::clear_keys() {
  ephemerons_.clear();
  while (!weak_keys_.empty()) {
    const Table& table = *weak_keys_.pop();
    for (HashEntry& entry : hash_entries(table)) {
      if (!entry.is_empty() && !survives(entry.key())) clear(entry);
      marker_.mark_key(*table.hash, entry);
    }
  }
}

}  // namespace perigee
