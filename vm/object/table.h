// A table has three parts, which a traversal visits in this order:
// - the array, for the integer keys from 1 to its capacity. It holds an ArrayHeader, the payloads, and then the tags, a
//   byte each, with zeros up to a whole word;
// - the fields, for short-string keys: slots that the shape names, or a HashPart once the table is a dictionary;
// - the hash part, for all other keys.
// The first slots and a small array lie in the table's own cell.
//
// Everything here is raw: metamethods are the runtime's business. The setters include the write barrier, may throw
// std::bad_alloc, and then leave the table as it was.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>

#include "compiler/dialect/tables.h"
#include "vm/object/hash_part.h"
#include "vm/object/shape.h"
#include "vm/object/space.h"
#include "vm/object/value.h"

namespace perigee {

struct KeyValue {
  Value key;
  Value value;
};

// How a new table's cell is divided.
struct TableLayout {
  static TableLayout plan(std::size_t slots, std::size_t items);

  [[nodiscard]] std::size_t array_offset() const;

  std::uint8_t slot_capacity = 0;
  std::uint8_t array_capacity = 0;
  std::uint8_t size_class = 0;
  std::uint16_t cell_size = 0;
};

// What an array remembers for `#`. All zeros for one that has not been asked yet.
struct ArrayHeader {
  // For `constructed_size`: the list has holes, and its length has been found to be 0.
  static constexpr std::uint32_t known_to_start_with_hole = ~std::uint32_t{0};

  // For an array that has just got its size. The guess is where stock Lua starts to search.
  static constexpr ArrayHeader constructed(std::uint32_t size, const Dialect& dialect) {
    if (rule::length_starts_in_middle(dialect) && size > 1) [[unlikely]]
      return {size / 2, size};
    return {size, size};
  }

  [[nodiscard]] constexpr std::uint64_t word() const { return std::bit_cast<std::uint64_t>(*this); }

  std::uint32_t length_guess = 0;
  std::uint32_t constructed_size = 0;  // the places that a constructor gave it, while they bear on the length
};

// A `for` loop does not visit the keys that are added during it: see HashPart::next_in_loop.
enum class Traversal : std::uint8_t { by_call, by_loop };

struct Table : Object {
  static constexpr Tag tag = Tag::table;
  static constexpr std::uint32_t largest_array = std::uint32_t{1} << 31;
  // A constructor may give an array more room than its list needs, up to this.
  static constexpr std::uint32_t largest_guessed_array = 16;
  static constexpr std::uint32_t smallest_dropped_array = 256;
  static constexpr std::size_t array_header_size = sizeof(ArrayHeader);
  // See note_nil_item.
  static constexpr std::int64_t last_noted_nil_item = 15;

  // `layout` has room for the slots of `initial_shape`.
  Table(Shape* initial_shape, TableLayout layout);

  // Reading.

  [[nodiscard]] Value get(Value key) const {
    if (key.is_integer()) return get_integer(key.as_integer());
    return key.is_short_string() ? get_field(key.as_string()) : get_other(key);
  }

  [[nodiscard]] Value get_integer(std::int64_t key) const {
    if (is_in_array(key)) return item(key - 1);
    return hash == nullptr ? Value() : value_of(hash->find_integer(key));
  }

  // `key` is a short string.
  [[nodiscard]] Value get_field(const String* key) const {
    if (shape->is_dictionary) return value_of(dictionary->find_short_string(key));
    const int slot = shape->find(key);
    return slot == no_slot ? Value() : slots[slot];
  }

  [[nodiscard]] Value get_metamethod(const Space& space, Metamethod metamethod) const {
    return shape->may_have(metamethod) ? get_field(space.name_of(metamethod)) : Value();
  }

  // A border, as `#` gives it.
  [[nodiscard]] std::int64_t length(const Space& space) const {
    const std::int64_t guess = guessed_length();
    return guess >= 0 ? guess : search_length(space.dialect);
  }

  // The same, if it is the last answer or one more, and otherwise -1.
  [[nodiscard]] std::int64_t guessed_length() const {
    if (array_capacity == 0) return hash == nullptr ? 0 : -1;
    const std::uint32_t guess = length_guess();
    if (guess == 0) return length_if_tiny();
    if (!has_item(guess - 1)) return -1;
    if (guess == array_capacity) return hash == nullptr ? std::int64_t{guess} : -1;
    if (!has_item(guess)) return guess;
    if (guess + 1 == array_capacity || has_item(guess + 1)) return -1;
    return length_guess() = guess + 1;
  }

  // Writing. A key is neither nil nor NaN.

  void set(Space& space, Value key, Value value);
  void set_field(Space& space, String* key, Value value, KeyOrigin origin = KeyOrigin::constant);

  void set_integer(Space& space, std::int64_t key, Value value) {
    if (!is_in_array(key)) return set_outside_array(space, key, value);
    if (value.is_nil() && !has_item(key - 1)) return note_nil_item(key);
    set_item(space, key - 1, value);
  }

  // Nil is being stored under a key that has no value. In some dialects that bears on the length of a short list.
  void note_nil_item(std::int64_t key) {
    if (key > own_bits && key <= last_noted_nil_item) own_bits = static_cast<std::uint8_t>(key);
  }

  // Does not arrange for finalization: see set_metatable in the runtime.
  void change_metatable(Space& space, Table* new_metatable);

  // Traversal. A position counts through the three parts; 0 is the start.

  // The position after `key`, or nothing if the table never had that key.
  [[nodiscard]] std::optional<std::size_t> position_after(Value key) const;
  // Finds the first entry from `position` on, and moves `position` past it. False at the end.
  bool next(std::size_t& position, KeyValue& entry, LoopId loop = LoopId::none) const;
  // Both in one, and at once if `guess` is the position after `key`, as the last call leaves it. At the end, the
  // entry's key is nil. False if the table never had the key. Each `for` has a `guess` of its own, and is known by it.
  template <Traversal traversal = Traversal::by_call>
  bool next_after(Value key, std::uint32_t& guess, KeyValue& entry) const;

  // The first short string under which the table has that object, or null.
  [[nodiscard]] const String* name_of(const Object* value) const;

  // The array, by index from 0. These are for code that handles many items at once.

  [[nodiscard]] bool is_in_array(std::int64_t key) const {
    return static_cast<std::uint64_t>(key) - 1 < array_capacity;
  }
  [[nodiscard]] std::uint8_t* item_tags() const { return reinterpret_cast<std::uint8_t*>(array + array_capacity); }
  [[nodiscard]] bool has_item(std::size_t index) const { return item_tags()[index] != 0; }
  [[nodiscard]] Value item(std::size_t index) const { return {array[index], static_cast<Tag>(item_tags()[index])}; }
  [[nodiscard]] std::size_t count_items(std::size_t from, std::size_t to) const;

  // The index after the last item. It takes time in proportion to the empty places behind that.
  [[nodiscard]] std::uint32_t end_of_items() const {
    std::uint32_t end = array_capacity;
    while (end != 0 && !has_item(end - 1)) --end;
    return end;
  }
  void set_item(Space& space, std::size_t index, Value value) {
    set_item_without_barrier(index, value);
    space.write_barrier(*this, value);
  }

  void set_item_without_barrier(std::size_t index, Value value) {
    std::uint8_t* tags = item_tags();
    array[index] = value.bits;
    tags[index] = static_cast<std::uint8_t>(value.tag);
  }

  // Moves `count` items inside the array; the ranges may overlap.
  void move_items(Space& space, std::size_t from, std::size_t to, std::size_t count);

  // For the collector's sake, after the items from `first` up to `end` have come there from elsewhere in the table.
  void note_moved_items(Space& space, std::size_t first, std::size_t end) const;

  // Makes the array hold at least the keys 1 to `capacity`, and no more if it has to grow.
  void reserve_array(Space& space, std::size_t capacity);

  // Stores a constructor's or a pack's `values` from index `first` on. Holes among them give the length that they
  // give in stock Lua.
  void set_list(Space& space, std::size_t first, std::span<const Value> values);

  // A list of that size has been stored from index 0 on, or the array has been made for one.
  void note_constructed(std::uint32_t size, const Dialect& dialect);

  [[nodiscard]] ArrayHeader& array_header() const { return *reinterpret_cast<ArrayHeader*>(array - 1); }
  [[nodiscard]] std::uint32_t& length_guess() const { return array_header().length_guess; }

  // The fields.

  // `next` is the shape that the table is about to get.
  void reserve_slots(Space& space, Shape& next, std::size_t capacity);
  // Whether the next new field makes the table give up an array that has been emptied.
  [[nodiscard]] bool drops_array_for_new_field() const {
    return array_capacity >= smallest_dropped_array && is_full_beside_drained_array();
  }
  void grow_slots(Space& space, Shape& next);
  void become_dictionary(Space& space, std::size_t capacity);

  // Gives the table a Watch. If a shape cannot hold its fields, see watched_dictionary.h.
  Watch* watch(Space& space);

  // For the collector.

  [[nodiscard]] bool owns_cell_of(const void* storage) const { return Page::is_in_cell(storage, this); }
  static constexpr std::size_t array_size(std::size_t capacity) {
    return array_header_size + (capacity * 9 + 7) / 8 * 8;
  }

  std::uint8_t slot_capacity;
  std::uint32_t array_capacity;
  Shape* shape;
  Table* metatable = nullptr;
  union {
    Value* slots;
    HashPart* dictionary;
  };
  std::uint64_t* array = nullptr;
  HashPart* hash = nullptr;

 private:
  static Value value_of(const HashEntry* entry) { return entry != nullptr ? entry->value() : Value(); }

  // For a list that has not been asked yet: 0 or 1 if its first eight places show that, and otherwise -1.
  [[nodiscard]] std::int64_t length_if_tiny() const {
    const std::uint64_t first_tags = array[array_capacity];
    if (first_tags > UINT8_MAX || array_header().constructed_size != 0 || hash != nullptr) return -1;
    return length_guess() = first_tags != 0 ? 1 : 0;
  }

  bool search_next_after(Value key, std::uint32_t& guess, KeyValue& entry, Traversal traversal) const;
  [[nodiscard]] Value get_other(Value key) const;
  [[nodiscard]] std::int64_t search_length(const Dialect& dialect) const;
  [[nodiscard]] std::int64_t search_length_near_guess() const;
  [[nodiscard]] std::int64_t search_length_anywhere(const Dialect& dialect) const;
  [[nodiscard]] std::int64_t search_first_length(const Dialect& dialect) const;
  [[nodiscard]] std::int64_t search_length_in_hash() const;
  [[nodiscard]] std::size_t next_item(std::size_t index) const;
  [[nodiscard]] std::size_t next_hole(std::size_t index) const;
  [[nodiscard]] std::size_t field_count() const { return shape->is_dictionary ? dictionary->used : shape->slot_count; }

  [[nodiscard]] bool is_full_beside_drained_array() const;

  void shrink_drained_array(Space& space);
  void drop_spare_items(std::uint32_t count);
  void move_to(Space& space, Shape* child, Value value);
  void add_field(Space& space, String* key, Value value, KeyOrigin origin);
  void release_slots(Space& space);
  void leave_dictionary(Space& space);
  void set_outside_array(Space& space, std::int64_t key, Value value);
  void set_in_hash(Space& space, Value key, Value value);
  void add_to_hash(Space& space, Value key, Value value);
  void start_array(Space& space);
  bool grow_array_for(Space& space, std::int64_t key);
  void rebalance(Space& space, Value new_key);
  void resize_array(Space& space, std::uint32_t capacity);
  void take_items_from_hash(std::uint32_t from);
  void note_moved_entries(Space& space, HashPart& part) const;
  void rebuild(Space& space, HashPart*& part, std::size_t room);
  HashPart* new_hash_part(Space& space, std::size_t room) const;
};

static_assert(sizeof(Table) == 48);

inline std::size_t TableLayout::array_offset() const { return sizeof(Table) + slot_capacity * sizeof(Value); }

inline Table::Table(Shape* initial_shape, TableLayout layout)
    : Object(ObjectKind::table),
      slot_capacity(layout.slot_capacity),
      array_capacity(layout.array_capacity),
      shape(initial_shape),
      slots(layout.slot_capacity != 0 ? reinterpret_cast<Value*>(this + 1) : nullptr) {
  for (int slot = 0; slot < shape->slot_count; ++slot) slots[slot].tag = Tag::nil;
  if (array_capacity == 0) return;
  array = reinterpret_cast<std::uint64_t*>(reinterpret_cast<char*>(this) + layout.array_offset() + array_header_size);
  array_header() = {};
  auto* tag_words = array + array_capacity;  // the cell ends on a whole word
  tag_words[0] = 0;
  if (array_capacity > 8) tag_words[1] = 0;
}

template <Traversal traversal>
inline bool Table::next_after(Value key, std::uint32_t& guess, KeyValue& entry) const {
  std::uint32_t index = guess - array_capacity;  // of the field after the key
  if (key.is_short_string() && !shape->is_dictionary) {
    if (index - 1 < shape->slot_count - 1U && shape->slot_count != 0 &&
        shape->key_at(static_cast<int>(index - 1)) == key.as_string() && !slots[index].is_nil()) {
      entry = {Value(reinterpret_cast<std::uintptr_t>(shape->key_at(static_cast<int>(index))), Tag::short_string),
               slots[index]};
      ++guess;
      return true;
    }
  } else if (HashPart* part = key.is_short_string() ? dictionary : hash; part != nullptr && has_payload(key.tag)) {
    constexpr bool is_loop = traversal == Traversal::by_loop;
    if (!key.is_short_string()) index -= static_cast<std::uint32_t>(field_count());
    if (is_loop) index = part->loop.next;
    const HashEntry* entries = part->entries().data();
    if (index != 0 && index < (is_loop ? part->loop.end : part->used) && entries[index - 1].key().is_identical(key) &&
        !entries[index].is_empty() && !(key.is_integer() && is_in_array(key.as_integer()))) {
      entry = {entries[index].shown_key(), entries[index].value()};
      ++(is_loop ? part->loop.next : guess);
      return true;
    }
  }
  return search_next_after(key, guess, entry, traversal);
}

// An empty table with room for that many list items and fields.
Table* new_table(Space& space, std::size_t items = 0, std::size_t fields = 0);

// A table whose fields are those of `shape`, all nil.
Table* new_table(Space& space, Shape* shape, std::size_t items, std::size_t fields);
// An empty table that is one of a kind, such as a library.
Table* new_unshared_table(Space& space, std::size_t fields);

}  // namespace perigee
