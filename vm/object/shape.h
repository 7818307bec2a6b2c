// A shape says which short-string keys a table has, and in which slot each value is. Tables that got the same keys in
// the same order share one, so a cache that has seen a shape knows the slot without a search.
//
// Invariants
// - A shape's keys never change once code may have seen it. A table that gains a key moves to a child shape; one that
//   loses a key keeps the slot, with nil in it.
// - Every short-string key of a table is in its shape, unless that is a dictionary shape, which has no keys and is
//   never cached. All dictionaries share one, but for those that are watched.
// - A child keeps its parent alive and not the reverse, so shapes that no table or cache uses are collected.
// - A table whose slots lie outside its cell has a shape with `has_separate_slots`, or a descendant of one, unless the
//   shape does not descend from the empty one.
// - A watched table has shapes of its own. Stores into it are cached only for slots that its Watch knows to change.
#pragma once

#include <bitset>
#include <cstdint>
#include <span>
#include <vector>

#include "vm/memory/heap.h"
#include "vm/object/metamethod.h"
#include "vm/object/string.h"

namespace perigee {

class Space;

inline constexpr int most_slots = 250;
inline constexpr int no_slot = -1;

// The keys of a line of shapes in slot order, and a hash index to them. Each shape owns a prefix.
struct KeyList : Object {
  static constexpr std::uint8_t vacant = 255;
  static constexpr std::size_t index_places_per_key = 4;

  explicit KeyList(int key_capacity) : Object(ObjectKind::key_list), capacity(key_capacity) {}

  [[nodiscard]] String** keys() const { return reinterpret_cast<String**>(const_cast<KeyList*>(this) + 1); }
  [[nodiscard]] std::uint8_t* index() const { return reinterpret_cast<std::uint8_t*>(keys() + capacity); }
  [[nodiscard]] std::uint32_t index_mask() const { return capacity * index_places_per_key - 1; }

  std::uint16_t capacity;  // a power of two
  std::uint16_t count = 0;
};

static_assert(sizeof(KeyList) == 8);

// What compiled code assumes about one table, and what has been seen to change in it.
struct Watch : Object {
  Watch() : Object(ObjectKind::watch) {}

  bool is_structure_relied_on = false;  // on the table's metatable, or on a key being absent
  std::uint8_t structure_changes = 0;   // how often that reliance was broken
  std::bitset<most_slots> changed;
  std::bitset<most_slots> relied_on;
};

struct Shape : Object {
  Shape() : Object(ObjectKind::shape) {}

  [[nodiscard]] int find(const String* key) const {
    if ((key_filter & filter_bit(key)) == 0) return no_slot;
    const std::uint8_t* index = key_list->index();
    for (std::uint32_t place = key->hash;; ++place) {
      const int slot = index[place & key_list->index_mask()];
      if (slot >= slot_count) return no_slot;  // vacant, or added after all of this shape's keys
      if (key_list->keys()[slot] == key) return slot;
    }
  }

  [[nodiscard]] String* key_at(int slot) const { return key_list->keys()[slot]; }
  // Null unless the key is known to lead there.
  [[nodiscard]] Shape* likely_child(const String* key) const {
    return latest_child != nullptr && latest_child->last_key == key ? latest_child : nullptr;
  }
  [[nodiscard]] bool may_have(Metamethod metamethod) const { return (metamethods & bit_of(metamethod)) != 0; }
  [[nodiscard]] bool allows_cached_store(int slot) const { return watch == nullptr || watch->changed[slot]; }

  static constexpr int filter_shift = 26;
  static std::uint64_t filter_bit(const String* key) { return std::uint64_t{1} << (key->hash >> filter_shift); }

  bool is_dictionary = false;
  bool is_unshared = false;
  bool is_of_shared_metatable = false;  // see shared_metatables.h
  std::uint8_t slot_count = 0;
  std::uint8_t computed_children = 0;  // how many were made for keys that are not constants in the source
  std::int16_t index_slot = no_slot;   // where __index is
  bool has_separate_slots = false;
  bool is_relied_on = false;      // compiled code needs that to stay false, for this shape or a descendant
  std::uint32_t metamethods = 0;  // a bit for each Metamethod among the keys; all for an unwatched dictionary
  std::uint64_t key_filter = 0;   // the filter_bit of every key
  KeyList* key_list = nullptr;
  Shape* parent = nullptr;
  Watch* watch = nullptr;
  String* last_key = nullptr;
  Shape* latest_child = nullptr;  // the one that a table has moved to last; it is not kept alive
};

// Whether a key stands in the program's text. A table that gets many keys of the other kind is used as a dictionary.
enum class KeyOrigin : std::uint8_t { constant, computed };

class ShapeTree {
 public:
  explicit ShapeTree(Space& space);

  // The shape with `key` added, or null if a table that gets there should become a dictionary.
  Shape* child(Shape* parent, String* key, KeyOrigin origin);

  // Null if there is none yet.
  Shape* existing_child(const Shape* parent, const String* key) { return place_of(parent, key); }

  // Whether every table of that shape has its slots in its own cell, so far.
  [[nodiscard]] bool keeps_slots_in_cell(const Shape& shape) const;
  // The CodeObserver is to hear when that ends.
  static void rely_on_slots_in_cell(Shape& shape);
  // A table whose slots have left its cell is about to get that shape.
  void note_separate_slots(Shape& shape);

  // A copy of `shape` with a new Watch.
  Shape* watched_copy(Shape* shape);
  // It claims to have a __metatable, so that every shortcut for `getmetatable` leaves such a table alone.
  Shape* for_shared_metatables();
  // An empty shape for one table. Until the first function is lowered, nothing has cached it, so it can take that many
  // keys itself. A line of shapes for each library, with its outgrown lists of keys, would be a third of a small state.
  Shape* unshared(std::size_t key_count);
  [[nodiscard]] bool may_extend(const Shape& shape) const {
    return !may_be_cached && shape.is_unshared && shape.slot_count < shape.key_list->capacity;
  }
  void extend(Shape& shape, String* key);

  // Only a full collection frees shapes.
  void drop_unmarked();

  void grant_computed_shapes();

  // For the heap verifier. Most places are null.
  [[nodiscard]] std::span<Shape* const> places() const { return children_; }

  // The bit_of a key that names a metamethod, and otherwise 0.
  [[nodiscard]] std::uint32_t metamethod_bit_of(const String* key) const {
    return key->data[0] == '_' ? search_metamethods(key) : 0;
  }
  // Some table is getting this key. Returns its metamethod_bit_of.
  std::uint32_t note_key(const String* key);

  // No table has ever had a metamethod's key whose bit is not set here.
  std::uint32_t metamethods_in_use = 0;
  bool may_be_cached = false;
  Shape* empty;
  Shape* dictionary;

 private:
  [[nodiscard]] std::uint32_t search_metamethods(const String* key) const;
  Shape* new_child(Shape* parent, String* key);
  KeyList* new_key_list(std::size_t key_count);
  KeyList* key_list_with_room(const Shape* shape);
  bool may_add_computed_child(Shape* parent);
  Shape*& place_of(const Shape* parent, const String* key);
  void rebuild(std::size_t capacity);

  Space& space_;
  std::vector<Shape*> children_;  // a hash set, by parent and last key
  std::size_t child_count_ = 0;
  int computed_shape_credit_;
};

}  // namespace perigee
