#include "vm/object/stock_border.h"

#include <algorithm>
#include <array>
#include <bit>

#include "vm/object/border_search.h"

namespace perigee {
namespace {

// The sizes of a stock table's two parts, as keys are added. They change only when a key finds the hash part full: the
// array then becomes the largest power of two that is more than half used, and the other keys get just enough room.
class StockSizes {
 public:
  StockSizes(std::size_t array_size, std::size_t field_count) : array_size_(array_size), key_count_(field_count) {
    size_hash_part(field_count);
  }

  [[nodiscard]] std::int64_t array_size() const { return static_cast<std::int64_t>(array_size_); }

  // `key` is 0 for one that no array can hold.
  void add(std::uint64_t key) {
    count(key, 1);
    if (key - 1 >= array_size_) take_place(key);
  }

  // Such a key takes a place too, and counts if it is the one that finds none. A later key can have that place.
  void add_nil(std::uint64_t key) {
    if (key <= array_size_) return;
    count(key, 1);
    take_place(key);
    count(key, -1);
    if (key > array_size_) places_of_nils_ |= bit_for(key);
  }

 private:
  [[nodiscard]] std::uint64_t bit_for(std::uint64_t key) const { return std::uint64_t{1} << (key % hash_size_ % 64); }

  void count(std::uint64_t key, int change) {
    key_count_ += change;
    if (key != 0) counts_[std::bit_width(key - 1)] += change;
  }

  void take_place(std::uint64_t key) {
    if (places_of_nils_ != 0 && (places_of_nils_ & bit_for(key)) != 0) {
      places_of_nils_ &= ~bit_for(key);
    } else if (free_places_ != 0) {
      --free_places_;
    } else {
      resize();
    }
  }

  void resize() {
    std::size_t in_array = 0;
    array_size_ = 0;
    for (std::size_t size = 1, power = 0, below = 0; size / 2 < key_count_; size *= 2) {
      below += counts_[power++];
      if (below <= size / 2) continue;
      array_size_ = size;
      in_array = below;
    }
    size_hash_part(key_count_ - in_array);
  }

  void size_hash_part(std::size_t key_count) {
    hash_size_ = key_count != 0 ? std::bit_ceil(key_count) : 0;
    free_places_ = hash_size_ - key_count;
    places_of_nils_ = 0;
  }

  std::size_t array_size_;
  std::size_t key_count_;
  std::size_t hash_size_ = 0;
  std::size_t free_places_ = 0;
  std::uint64_t places_of_nils_ = 0;
  std::array<std::uint32_t, 34> counts_{};  // of the keys, by the power of two that an array needs to hold them
};

std::size_t count_fields(const Table& table) {
  if (table.shape->is_dictionary) return table.dictionary->used;
  return table.shape->slot_count - std::count_if(table.slots, table.slots + table.shape->slot_count,
                                                 [](const Value& value) { return value.is_nil(); });
}

std::int64_t stock_array_size(const Table& table, std::uint32_t constructed_size, const Dialect& dialect) {
  StockSizes sizes(constructed_size, count_fields(table));
  const std::uint64_t last_nil = dialect.gives_nil_values_a_place ? table.own_bits : 0;
  const std::uint64_t last_in_order = std::max<std::uint64_t>(table.array_capacity, last_nil);
  for (std::uint64_t key = 1; key <= last_in_order; ++key) {
    if (!table.get_integer(static_cast<std::int64_t>(key)).is_nil()) {
      sizes.add(key);
    } else if (key <= last_nil) {
      sizes.add_nil(key);
    }
  }
  if (table.hash == nullptr) return sizes.array_size();
  for (const HashEntry& entry : table.hash->entries()) {
    const bool is_index = entry.key().is_integer() && entry.key_bits <= Table::largest_array;
    if (!entry.is_empty() && (!is_index || entry.key_bits - 1 >= last_in_order))
      sizes.add(is_index ? entry.key_bits : 0);
  }
  return sizes.array_size();
}

}  // namespace

std::int64_t stock_border(const Table& table, std::uint32_t constructed_size, const Dialect& dialect) {
  const auto has = [&](std::int64_t key) { return !table.get_integer(key).is_nil(); };
  const std::int64_t size = stock_array_size(table, constructed_size, dialect);
  if (size > 0 && !has(size)) {
    return dialect.length_steps_back && size > 1 && has(size - 1) ? size - 1 : border_between(0, size, has);
  }
  if (!has(size + 1)) return size;
  return dialect.length_steps_back
             ? border_after(std::max<std::int64_t>(size, 1), std::max<std::int64_t>(size, 1) * 2, has)
             : border_after(size, size + 1, has);
}

}  // namespace perigee
