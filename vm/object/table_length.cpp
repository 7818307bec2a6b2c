// The length of a table, where its last answer does not help.
#include <algorithm>
#include <cstring>

#include "compiler/dialect/tables.h"
#include "vm/object/border_search.h"
#include "vm/object/stock_border.h"
#include "vm/object/table.h"

namespace perigee {
namespace {

// Unless a constructor made it, a larger array is not searched for holes.
constexpr std::uint32_t largest_modelled_array = 64;

}  // namespace

void Table::note_constructed(std::uint32_t size, const Dialect& dialect) {
  if (size < array_capacity && (size <= largest_guessed_array || marked_room(*this) != 0)) {
    array_header() = {0, size};  // keys in brackets have made the array grow, which they do not in stock Lua
  } else if (rule::length_starts_in_middle(dialect) || rule::length_steps_back(dialect) ||
             has_item(array_capacity - 1)) {
    array_header() = ArrayHeader::constructed(array_capacity, dialect);
  } else {
    array_header() = {0, array_capacity};
  }
}

// The first index from `index` on that has no item, or else the capacity.
std::size_t Table::next_hole(std::size_t index) const {
  if (array_capacity <= largest_guessed_array || !has_item(index)) {
    while (index < array_capacity && has_item(index)) ++index;
    return index;
  }
  const auto* hole = static_cast<const std::uint8_t*>(std::memchr(item_tags() + index, 0, array_capacity - index));
  return hole != nullptr ? hole - item_tags() : array_capacity;
}

std::int64_t Table::search_length(const Dialect& dialect) const {
  // A list that starts at 0 has a hash part, which cannot continue its full array.
  if (hash != nullptr && hash->used == 1 && hash->entries().front().key_bits == 0 && array_capacity != 0 &&
      length_guess() == array_capacity && has_item(array_capacity - 1)) {
    return array_capacity;
  }
  if (rule::length_starts_in_middle(dialect) && array_capacity != 0 && length_guess() != 0)
    return search_length_near_guess();
  return search_length_anywhere(dialect);
}

[[gnu::noinline]] std::int64_t Table::search_length_near_guess() const {
  const std::uint8_t* tags = item_tags();
  const std::int64_t border =
      border_near(length_guess(), array_capacity, [tags](std::int64_t key) { return tags[key - 1] != 0; });
  // A guess of 0 would start the next search of a constructed list in the middle again.
  length_guess() = border == 0 && array_header().constructed_size == array_capacity ? 1 : border;
  return border < array_capacity || hash == nullptr ? border : search_length_in_hash();
}

[[gnu::noinline]] std::int64_t Table::search_length_anywhere(const Dialect& dialect) const {
  if (array_capacity == 0 && hash->used > most_modelled_entries && hash->find_integer(1) == nullptr) return 0;
  if (array_capacity == 0 || length_guess() == 0) {
    if (const std::int64_t length = search_first_length(dialect); length >= 0) return length;
  }
  if (array_capacity != 0) {
    const auto has = [this](std::int64_t key) { return has_item(key - 1); };
    const auto remember = [this](std::int64_t length) { return length_guess() = static_cast<std::uint32_t>(length); };
    const std::uint32_t guess = length_guess();
    if (guess > 0 && !has(guess))
      return remember(guess > 1 && has(guess - 1) ? guess - 1 : border_between(0, guess, has));
    if (guess > 0 && guess < array_capacity && !has(guess + 1)) return guess;
    if (!has(array_capacity)) return remember(has(guess + 1) ? border_between(guess, array_capacity, has) : guess);
    remember(array_capacity);
  }
  if (hash == nullptr) return array_capacity;
  if (array_capacity == 0) return search_length_in_hash();
  return border_past_array(array_capacity, dialect, [this](std::int64_t key) { return !get_integer(key).is_nil(); });
}

// For a list that has no last answer, or that of 0. Gives -1 for one that any border will do for.
std::int64_t Table::search_first_length(const Dialect& dialect) const {
  if (hash != nullptr && hash->used > most_modelled_entries) return -1;
  if (array_capacity == 0) {
    // Without the key 1, it takes two small keys for a length other than 0.
    const auto is_small = [](const HashEntry& entry) { return entry.key_bits - 1 < 2 * most_modelled_entries; };
    return std::ranges::count_if(hash->entries(), is_small) < 2 ? -1 : stock_border(*this, 0, dialect);
  }

  ArrayHeader& header = array_header();
  if (header.constructed_size == ArrayHeader::known_to_start_with_hole) {
    if (!has_item(0)) return 0;
    header = {};
  }
  if (header.constructed_size == 0 && array_capacity > largest_modelled_array && marked_room(*this) == 0) return -1;
  const std::size_t whole = next_hole(0);
  const auto is_index = [](const HashEntry& entry) {
    return !entry.is_empty() && entry.key().is_integer() && entry.key().as_integer() > 0;
  };
  const bool has_holes =
      next_item(whole) != array_capacity || (hash != nullptr && std::ranges::any_of(hash->entries(), is_index));
  const std::int64_t length =
      has_holes ? stock_border(*this, header.constructed_size, dialect) : static_cast<std::int64_t>(whole);
  if (length <= array_capacity || array_capacity > largest_modelled_array) {
    header = {static_cast<std::uint32_t>(std::min<std::int64_t>(length, array_capacity)),
              length == 0 && has_holes                                       ? ArrayHeader::known_to_start_with_hole
              : header.constructed_size == array_capacity && hash == nullptr ? array_capacity
                                                                             : 0};
  }
  return length;
}

[[gnu::noinline]] std::int64_t Table::search_length_in_hash() const {
  const auto has = [this](std::int64_t key) { return !value_of(hash->find_integer(key)).is_nil(); };
  return border_after(array_capacity, std::int64_t{array_capacity} + 1, has);
}

}  // namespace perigee
