#include "vm/object/stock_border.h"

#include <algorithm>
#include <array>
#include <bit>
#include <bitset>
#include <numeric>
#include <utility>

#include "compiler/dialect/numbers.h"
#include "compiler/dialect/tables.h"
#include "vm/object/border_search.h"

namespace perigee {
namespace {

// What is added to a key that is a double before its bits are hashed.
constexpr rule::Rule<double> hashed_double_offset{0, 1, 0, 0, 0, 0};

// The position in a stock hash part where a small whole key belongs.
std::size_t home_position(std::uint64_t key, std::size_t size, const Dialect& dialect) {
  if (!rule::numbers_are_doubles(dialect)) return key % size;
  const auto bits = std::bit_cast<std::uint64_t>(static_cast<double>(key) + hashed_double_offset(dialect));
  return static_cast<std::uint32_t>(bits + (bits >> 32)) % ((size - 1) | 1);
}

// Which places of a stock hash part are taken, a bit for each. A key's *home* is the place that its hash names. If
// that has a value, the highest unused place is taken too, by whichever of the two keys is not at its own home.
class StockPlaces {
 public:
  // `homes` has those of the keys that are known, and the others are guests.
  StockPlaces(std::size_t size, std::size_t key_count, std::uint64_t homes)
      : size_(size), unused_count_(size_ - key_count), used_(homes) {
    if (size_ > most_known_places) return;
    while (std::cmp_less(std::popcount(used_), key_count)) guests_ |= use_highest();
  }

  static std::size_t size_for(std::size_t key_count) { return key_count != 0 ? std::bit_ceil(key_count) : 0; }
  static std::uint64_t home_of(std::uint64_t key, std::size_t size, const Dialect& dialect) {
    return key != 0 && size != 0 && size <= most_known_places ? std::uint64_t{1} << home_position(key, size, dialect)
                                                              : 0;
  }

  // False if there is no place for it. That of a nil value can go to a later key whose home it is.
  bool take(std::uint64_t key, bool is_nil, const Dialect& dialect) {
    const std::uint64_t home = home_of(key, size_, dialect);
    std::uint64_t place = home;
    if ((home & nils_) == 0) {
      if (unused_count_ == 0) return false;
      --unused_count_;
      if ((home & ~used_) == 0 && size_ <= most_known_places) {
        const std::uint64_t other = use_highest();
        if ((home & guests_) == 0) place = other;
        guests_ |= other;
      }
    }
    used_ |= place;
    guests_ &= ~home;
    nils_ = is_nil ? nils_ | place : nils_ & ~place;
    return true;
  }

 private:
  static constexpr std::size_t most_known_places = 32;

  std::uint64_t use_highest() {
    const std::uint64_t place = std::bit_floor(~used_ & ((std::uint64_t{1} << size_) - 1));
    used_ |= place;
    return place;
  }

  std::size_t size_;
  std::size_t unused_count_;
  std::uint64_t used_;
  std::uint64_t guests_ = 0;
  std::uint64_t nils_ = 0;
};

// The sizes of a stock table's two parts, as keys are added. They change only when a key finds the hash part full: the
// array then becomes the largest power of two that is dense enough, and the other keys get just enough room.
class StockSizes {
 public:
  StockSizes(std::size_t array_size, std::size_t field_count, std::size_t hash_size, const Dialect& dialect)
      : dialect_(dialect),
        array_size_(array_size),
        key_count_(field_count),
        places_(std::max(hash_size, StockPlaces::size_for(field_count)), field_count, 0) {}

  [[nodiscard]] std::int64_t array_size() const { return static_cast<std::int64_t>(array_size_); }

  // `key` is 0 for one that no array can hold.
  void add(std::uint64_t key) {
    count(key, 1);
    last_index_ = std::max(last_index_, key);
    if (key - 1 >= array_size_ && !places_.take(key, false, dialect_)) resize(key, false);
    if (key <= Table::last_noted_nil_item) small_keys_.set(key);
  }

  // Such a key takes a place too, and counts if it is the one that finds none.
  void add_nil(std::uint64_t key) {
    if (key <= array_size_ || places_.take(key, true, dialect_)) return;
    count(key, 1);
    resize(key, true);
    count(key, -1);
  }

 private:
  void count(std::uint64_t key, int change) {
    key_count_ += change;
    if (key != 0) counts_[std::bit_width(key - 1)] += change;
  }

  [[nodiscard]] bool is_dense(std::size_t size, std::size_t count) const {
    return rule::has_sparser_arrays(dialect_) ? size <= count * 3 : size < count * 2;
  }

  // Gives the number of keys that the array then holds.
  std::size_t resize_array() {
    if (rule::has_sparser_arrays(dialect_) && last_index_ <= array_size_)
      return std::reduce(counts_.begin(), counts_.end());
    std::size_t in_array = 0;
    array_size_ = 0;
    for (std::size_t size = 1, power = 0, below = 0; is_dense(size, key_count_); size *= 2, ++power) {
      below += counts_[power];
      if (counts_[power] == 0 || !is_dense(size, below)) continue;
      array_size_ = size;
      in_array = below;
    }
    return in_array;
  }

  // The new key is counted already.
  void resize(std::uint64_t new_key, bool is_nil) {
    const std::size_t in_array = resize_array();
    const bool is_in_hash = new_key - 1 >= array_size_;
    const std::size_t size = StockPlaces::size_for(key_count_ - in_array);
    std::uint64_t homes = 0;
    for (std::size_t key = array_size_ + 1; key < small_keys_.size(); ++key) {
      if (small_keys_[key]) homes |= StockPlaces::home_of(key, size, dialect_);
    }
    places_ = StockPlaces(size, key_count_ - in_array - (is_in_hash ? 1 : 0), homes);
    if (is_in_hash) places_.take(new_key, is_nil, dialect_);
  }

  const Dialect& dialect_;
  std::size_t array_size_;
  std::size_t key_count_;
  std::uint64_t last_index_ = 0;  // the largest key that an array can hold
  StockPlaces places_;
  std::bitset<Table::last_noted_nil_item + 1> small_keys_;
  std::array<std::uint32_t, 34> counts_{};  // of the keys, by the power of two that an array needs to hold them
};

std::size_t count_fields(const Table& table) {
  if (table.shape->is_dictionary) return table.dictionary->used;
  return table.shape->slot_count - std::count_if(table.slots, table.slots + table.shape->slot_count,
                                                 [](const Value& value) { return value.is_nil(); });
}

// A room marker is one byte that UTF-8 never has: this plus the logarithm of the room. The last one stands for any
// larger room too.
constexpr unsigned char first_room_marker = 0xF8;

std::int64_t stock_array_size(const Table& table, std::uint32_t constructed_size, const Dialect& dialect) {
  StockSizes sizes(constructed_size, count_fields(table), marked_room(table), dialect);
  const std::uint64_t last_nil = rule::gives_nil_values_a_place(dialect) ? table.own_bits : 0;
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

String* room_marker(Space& space, std::size_t keyed_entries) {
  return space.strings.of_character(first_room_marker +
                                    std::bit_width(std::min(keyed_entries, largest_marked_room) - 1));
}

std::size_t marked_room(const Table& table) {
  if (table.shape->is_dictionary) return 0;
  for (int slot = 0; slot < table.shape->slot_count; ++slot) {
    const std::string_view key = table.shape->key_at(slot)->view();
    const int power = key.size() == 1 ? static_cast<unsigned char>(key[0]) - first_room_marker : -1;
    if (power < 0 || !table.slots[slot].is_nil()) continue;
    const std::size_t room = std::size_t{1} << power;
    return room < largest_marked_room ? room : Table::largest_array;
  }
  return 0;
}

std::int64_t stock_border(const Table& table, std::uint32_t constructed_size, const Dialect& dialect) {
  const auto has = [&](std::int64_t key) { return !table.get_integer(key).is_nil(); };
  const std::int64_t size = stock_array_size(table, constructed_size, dialect);
  if (size > 0 && rule::length_starts_in_middle(dialect)) {
    const std::int64_t start = ArrayHeader::constructed(size, dialect).length_guess;
    if (const std::int64_t border = border_near(start, size, has); border < size) return border;
  } else if (size > 0 && !has(size)) {
    return rule::length_steps_back(dialect) && size > 1 && has(size - 1) ? size - 1 : border_between(0, size, has);
  }
  return border_past_array(size, dialect, has);
}

}  // namespace perigee
