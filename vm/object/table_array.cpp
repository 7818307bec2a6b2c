// The part of a table that holds its list: its size, and the integer keys that move in and out of it.
#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "compiler/dialect/tables.h"
#include "compiler/support/scatter.h"
#include "vm/object/stock_border.h"
#include "vm/object/table.h"

namespace perigee {
namespace {

// An item of the array costs a third of a hash entry, so an array pays even when most of it is empty.
constexpr std::size_t sparseness = 4;

constexpr std::uint32_t smallest_grown_array = 4;

constexpr std::size_t whole_words(std::size_t bytes) { return (bytes + 7) / 8 * 8; }

// Counts integer keys by the smallest power of two that an array would need to hold them.
class KeyCensus {
 public:
  void add(Value key) {
    if (key.is_integer() && key.bits - 1 < Table::largest_array) add_many(key.bits, 1);
  }

  void add_many(std::uint64_t largest_key, std::size_t count) {
    counts_[std::bit_width(largest_key - 1)] += static_cast<std::uint32_t>(count);
    total_ += count;
  }

  void add_items(const Table& table) {
    for (std::size_t from = 0, to = 1; from < table.array_capacity; from = std::exchange(to, to * 2))
      add_many(to, table.count_items(from, std::min<std::size_t>(to, table.array_capacity)));
  }

  [[nodiscard]] std::size_t total() const { return total_; }

  // The largest capacity that would be dense enough, and has a key in its upper half.
  [[nodiscard]] std::uint32_t best_capacity() const {
    std::uint32_t best = 0;
    std::size_t count = 0;
    for (std::size_t power = 0; total_ * sparseness > std::size_t{1} << power && power < counts_.size(); ++power) {
      count += counts_[power];
      if (counts_[power] != 0 && count * sparseness > std::size_t{1} << power) best = std::uint32_t{1} << power;
    }
    return best;
  }

 private:
  std::array<std::uint32_t, 32> counts_{};
  std::size_t total_ = 0;
};

// An array that has been emptied must shrink, however small the hash part beside it stays. If this many scattered
// places are all empty, it is as good as certain that counting its items ends in that, and so is not done again.
bool looks_drained(const Table& table, std::uint64_t seed) {
  constexpr int sample_count = 128;
  Scatter scatter(seed);
  for (int sample = 0; sample < sample_count; ++sample) {
    if (table.has_item(scatter.below(table.array_capacity))) return false;
  }
  return true;
}

// The keys in a constructor's brackets must not take away the array that its list is about to fill.
bool has_constructed_room(const Table& table) {
  return (table.hash != nullptr ? table.hash->used : 0) < std::min(marked_room(table), largest_marked_room);
}

}  // namespace

std::size_t Table::count_items(std::size_t from, std::size_t to) const {
  // Adding to each tag sets its top bit unless it is nil, and the product sums those bits.
  constexpr std::uint64_t each_byte = 0x0101'0101'0101'0101;
  std::size_t count = 0;
  for (std::uint64_t tags = 0; from + sizeof tags <= to; from += sizeof tags) {
    std::memcpy(&tags, item_tags() + from, sizeof tags);
    count += ((tags + each_byte * INT8_MAX) >> 7 & each_byte) * each_byte >> 56;
  }
  return count + to - from - std::count(item_tags() + from, item_tags() + to, std::uint8_t{0});
}

void Table::set_outside_array(Space& space, std::int64_t key, Value value) {
  if (key == 1 && hash == nullptr && !value.is_nil()) {
    start_array(space);
    return set_item(space, 0, value);
  }
  // For a list that starts at 0. No count of the keys would change so small an array.
  if (key == 0 && hash == nullptr && !value.is_nil() && array_capacity <= largest_guessed_array &&
      (array_capacity == 0 || array_header().constructed_size == 0)) {
    hash = new_hash_part(space, 1);
    hash->add(Value::integer(0), value);
    return space.write_barrier(*this, value);
  }
  // Only a new key may reshape the table: a traversal is free to assign to the keys that it visits.
  if (HashEntry* entry = hash != nullptr ? hash->find_integer(key) : nullptr) {
    entry->set_value(value);
    return space.write_barrier(*this, value);
  }
  const bool takes_place = !value.is_nil() || rule::gives_nil_values_a_place(space.dialect);
  if (takes_place && array_capacity != 0 && array_header().constructed_size == array_capacity) {
    // The first store past a constructor. The length is found anew, unless the list is long, whole and stays so.
    const bool stays_whole = array_capacity > largest_guessed_array && key == std::int64_t{array_capacity} + 1 &&
                             next_hole(0) == array_capacity;
    (stays_whole ? array_header().constructed_size : length_guess()) = 0;
  }
  if (value.is_nil()) return note_nil_item(key);
  grow_array_for(space, key) ? set_item(space, key - 1, value) : add_to_hash(space, Value::integer(key), value);
}

// What grow_array_for comes to for the first item of a list.
void Table::start_array(Space& space) {
  array = static_cast<std::uint64_t*>(space.allocate_storage(*this, array_size(smallest_grown_array))) + 1;
  array_capacity = smallest_grown_array;
  array_header() = {};
  std::memset(item_tags(), 0, whole_words(smallest_grown_array));
}

bool Table::grow_array_for(Space& space, std::int64_t key) {
  const bool appends = key == std::int64_t{array_capacity} + 1;
  if (!appends && (array_capacity != 0 || key != 2)) return false;
  // Keys that waited in the hash part may continue the list past the new capacity too.
  do {
    const bool is_dense = array_capacity <= 16 || count_items(0, array_capacity) * 2 >= array_capacity;
    if (!is_dense || array_capacity >= largest_array) break;
    const std::uint32_t half = std::min(std::bit_floor(array_capacity + array_capacity / 2), largest_array / 2);
    resize_array(space, std::max(smallest_grown_array, half * 2));
  } while (!get_integer(std::int64_t{array_capacity} + 1).is_nil());
  return is_in_array(key);
}

// Makes room for a key that the full hash part lacks, by moving integer keys to where they are best kept.
void Table::rebalance(Space& space, Value new_key) {
  KeyCensus census;
  census.add(new_key);
  if (hash != nullptr) {
    for (const HashEntry& entry : hash->entries()) {
      if (!entry.is_empty()) census.add(entry.key());
    }
  }
  // Counting a large array must not become the main cost of a small, busy hash part.
  const std::size_t paid_for = std::size_t{hash != nullptr ? hash->capacity() : 2} * 256;
  const std::uint64_t seed = new_key.is_integer() ? new_key.bits : paid_for;
  if (array_capacity <= paid_for ? census.total() != 0 : looks_drained(*this, seed)) {
    census.add_items(*this);
    const std::uint32_t best = census.best_capacity();
    if (best > array_capacity) {
      resize_array(space, best);
    } else if (best < array_capacity / 2 && array_capacity > 16 && !has_constructed_room(*this)) {
      rebuild(space, hash, count_items(best, array_capacity) + 1);
      return resize_array(space, best);
    }
  }
  const bool is_settled = new_key.is_integer() && is_in_array(new_key.as_integer());
  if (!is_settled) {
    rebuild(space, hash, 1);
  } else if (hash != nullptr && hash->count_present() == 0) {
    space.release_storage(hash, hash->size_in_bytes());
    hash = nullptr;
  }
}

bool Table::is_full_beside_drained_array() const {
  const bool is_full = shape->is_dictionary ? dictionary->is_full() : shape->slot_count == slot_capacity;
  return is_full && looks_drained(*this, field_count());
}

void Table::shrink_drained_array(Space& space) {
  KeyCensus census;
  census.add_items(*this);
  const std::uint32_t best = census.best_capacity();
  if (best >= array_capacity / 2) return;
  if (const std::size_t leaving = count_items(best, array_capacity); leaving != 0) rebuild(space, hash, leaving);
  resize_array(space, best);
}

void Table::reserve_array(Space& space, std::size_t capacity) {
  if (capacity > largest_array) throw std::bad_alloc();
  if (capacity > array_capacity) resize_array(space, static_cast<std::uint32_t>(capacity));
}

// When it shrinks, the hash part has room for the items that leave.
void Table::resize_array(Space& space, std::uint32_t capacity) {
  const std::uint32_t old_capacity = array_capacity;
  const std::uint32_t kept = std::min(old_capacity, capacity);
  ArrayHeader header = old_capacity != 0 ? array_header() : ArrayHeader();
  if (capacity < old_capacity) header = {std::min(header.length_guess, capacity), 0};

  if (capacity > old_capacity && array_size(old_capacity) > largest_cell_size) {
    array = static_cast<std::uint64_t*>(space.resize_large_storage(array - 1, array_size(capacity))) + 1;
    std::memmove(array + capacity, array + old_capacity, kept);
  } else {
    std::uint64_t* resized = nullptr;
    if (capacity != 0) resized = static_cast<std::uint64_t*>(space.allocate_storage(*this, array_size(capacity))) + 1;
    if (kept != 0) {
      std::memcpy(resized, array, kept * sizeof(std::uint64_t));
      std::memcpy(resized + capacity, item_tags(), kept);
    }
    for (std::uint32_t index = kept; index < old_capacity; ++index) {
      if (has_item(index)) hash->add(Value::integer(std::int64_t{index} + 1), item(index));
    }
    if (old_capacity != 0 && !owns_cell_of(array)) space.release_storage(array - 1, array_size(old_capacity));
    array = resized;
  }

  array_capacity = capacity;
  if (capacity < old_capacity && hash != nullptr) note_moved_entries(space, *hash);
  if (capacity == 0) return;
  array_header() = header;
  std::memset(item_tags() + kept, 0, whole_words(capacity) - kept);
  if (hash != nullptr) take_items_from_hash(kept);
  note_moved_items(space, kept, capacity);
}

void Table::take_items_from_hash(std::uint32_t from) {
  const auto take = [this](HashEntry* entry) {
    if (entry == nullptr || entry->is_empty()) return;
    set_item_without_barrier(entry->key_bits - 1, entry->value());
    entry->set_value({});
  };
  if (array_capacity - from < hash->used / 4) {
    for (std::int64_t key = std::int64_t{from} + 1; key <= array_capacity; ++key) take(hash->find_integer(key));
  } else {
    for (HashEntry& entry : hash->entries()) {
      if (entry.key().is_integer() && is_in_array(entry.key().as_integer())) take(&entry);
    }
  }
}

void Table::move_items(Space& space, std::size_t from, std::size_t to, std::size_t count) {
  if (count == 0) return;
  std::memmove(array + to, array + from, count * sizeof(std::uint64_t));
  std::memmove(item_tags() + to, item_tags() + from, count);
  // Those that were traced where they came from need nothing.
  const std::size_t traced = space.traced_places(*this);
  note_moved_items(space, to + traced - std::min(traced, from), to + count);
}

void Table::note_moved_items(Space& space, std::size_t first, std::size_t end) const {
  end = std::min(end, space.traced_places(*this));
  for (std::size_t index = first; index < end; ++index) space.retain(item(index));
}

void Table::set_list(Space& space, std::size_t first, std::span<const Value> values) {
  if (values.empty()) return;
  if (first > array_capacity) {  // only a damaged chunk skips ahead
    for (const Value& value : values) set_integer(space, static_cast<std::int64_t>(++first), value);
    return;
  }
  const std::size_t end = first + values.size();
  reserve_array(space, end);
  for (std::size_t index = first; index < end; ++index) set_item(space, index, values[index - first]);
  if (end < array_capacity && owns_cell_of(array)) drop_spare_items(static_cast<std::uint32_t>(end));
  note_constructed(static_cast<std::uint32_t>(end), space.dialect);
}

// A store just past a constructor must not look like one inside it.
void Table::drop_spare_items(std::uint32_t count) {
  if (count_items(count, array_capacity) != 0) return;
  std::array<std::uint8_t, largest_guessed_array> tags{};
  std::copy_n(item_tags(), count, tags.begin());
  array_capacity = count;
  std::copy_n(tags.begin(), whole_words(count), item_tags());
}

}  // namespace perigee
