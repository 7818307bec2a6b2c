#include "vm/object/shape.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "vm/object/space.h"

namespace perigee {
namespace {

// Records that are built from computed keys (decoded JSON, copied objects) share a few shapes. Sets and maps would
// make new ones without end, so they run into these limits.
constexpr int most_computed_slots = 32;
constexpr int most_computed_children = 4;
constexpr int most_computed_children_of_empty = 128;
constexpr int most_computed_shape_credit = 1024;
constexpr int computed_shapes_per_collection = 16;

void append(KeyList& list, String* key) {
  std::uint32_t place = key->hash;
  while (list.index()[place & list.index_mask()] != KeyList::vacant) ++place;
  list.index()[place & list.index_mask()] = static_cast<std::uint8_t>(list.count);
  list.keys()[list.count++] = key;
}

void copy_keys(Shape& shape, const Shape& model) {
  shape.slot_count = model.slot_count;
  shape.index_slot = model.index_slot;
  shape.metamethods = model.metamethods;
  shape.key_filter = model.key_filter;
  shape.key_list = model.key_list;
}

}  // namespace

ShapeTree::ShapeTree(Space& space)
    : empty(space.make<Shape>(sizeof(Shape))),
      dictionary(space.make<Shape>(sizeof(Shape))),
      space_(space),
      children_(32),
      computed_shape_credit_(most_computed_shape_credit) {
  dictionary->is_dictionary = true;
  dictionary->metamethods = ~std::uint32_t{0};
}

Shape* ShapeTree::child(Shape* parent, String* key, KeyOrigin origin) {
  if (parent->slot_count == most_slots) return nullptr;
  if (parent->watch != nullptr) return new_child(parent, key);
  if (Shape* known = place_of(parent, key)) {
    space_.keep_recent(known);
    return parent->latest_child = known;
  }
  if (origin == KeyOrigin::computed && !may_add_computed_child(parent)) return nullptr;

  if (child_count_ * 2 >= children_.size()) rebuild(children_.size() * 2);
  Shape* shape = new_child(parent, key);
  shape->parent = parent;
  place_of(parent, key) = shape;
  ++child_count_;
  return parent->latest_child = shape;
}

bool ShapeTree::keeps_slots_in_cell(const Shape& shape) const {
  const Shape* ancestor = &shape;
  while (!ancestor->has_separate_slots && ancestor->parent != nullptr) ancestor = ancestor->parent;
  return ancestor == empty && !empty->has_separate_slots;
}

void ShapeTree::rely_on_slots_in_cell(Shape& shape) {
  for (Shape* ancestor = &shape; ancestor != nullptr; ancestor = ancestor->parent) ancestor->is_relied_on = true;
}

void ShapeTree::note_separate_slots(Shape& shape) {
  shape.has_separate_slots = true;
  if (std::exchange(shape.is_relied_on, false)) space_.observer->slots_separated();
}

bool ShapeTree::may_add_computed_child(Shape* parent) {
  const int most_children = parent == empty ? most_computed_children_of_empty : most_computed_children;
  if (parent->slot_count >= most_computed_slots || parent->computed_children >= most_children ||
      computed_shape_credit_ == 0) {
    return false;
  }
  ++parent->computed_children;
  --computed_shape_credit_;
  return true;
}

void ShapeTree::grant_computed_shapes() {
  computed_shape_credit_ =
      std::min(computed_shape_credit_ + computed_shapes_per_collection, most_computed_shape_credit);
}

Shape* ShapeTree::new_child(Shape* parent, String* key) {
  KeyList* list = key_list_with_room(parent);
  auto* shape = space_.make<Shape>(sizeof(Shape));
  copy_keys(*shape, *parent);
  shape->key_list = list;
  shape->watch = parent->watch;
  extend(*shape, key);
  space_.retain(shape);  // young collections do not clean the set of children
  return shape;
}

Shape* ShapeTree::unshared(std::size_t key_count) {
  KeyList* list = new_key_list(key_count);
  auto* shape = space_.make<Shape>(sizeof(Shape));
  shape->is_unshared = true;
  shape->key_list = list;
  space_.retain(shape);
  return shape;
}

void ShapeTree::extend(Shape& shape, String* key) {
  append(*shape.key_list, key);
  space_.write_barrier(*shape.key_list, key);
  shape.key_filter |= Shape::filter_bit(key);
  shape.metamethods |= note_key(key);
  if (key == space_.name_of(Metamethod::index)) shape.index_slot = shape.slot_count;
  shape.last_key = key;
  ++shape.slot_count;
}

std::uint32_t ShapeTree::search_metamethods(const String* key) const {
  const auto* found = std::ranges::find(space_.metamethod_names, key);
  return found != space_.metamethod_names.end()
             ? bit_of(static_cast<Metamethod>(found - space_.metamethod_names.begin()))
             : 0;
}

std::uint32_t ShapeTree::note_key(const String* key) {
  const std::uint32_t bit = metamethod_bit_of(key);
  if ((bit & ~metamethods_in_use) == 0) return bit;
  metamethods_in_use |= bit;
  if (space_.observer != nullptr) space_.observer->metamethod_appeared();
  return bit;
}

KeyList* ShapeTree::new_key_list(std::size_t key_count) {
  const std::size_t capacity = std::bit_ceil(std::max<std::size_t>(key_count, 4));
  const std::size_t index_size = capacity * KeyList::index_places_per_key;
  auto* list =
      space_.make<KeyList>(sizeof(KeyList) + capacity * sizeof(void*) + index_size, static_cast<int>(capacity));
  std::memset(list->index(), KeyList::vacant, index_size);
  return list;
}

KeyList* ShapeTree::key_list_with_room(const Shape* shape) {
  KeyList* list = shape->key_list;
  if (list != nullptr && list->count == shape->slot_count && list->count < list->capacity) return list;

  list = new_key_list(shape->slot_count + 1);
  for (int slot = 0; slot < shape->slot_count; ++slot) append(*list, shape->key_at(slot));
  return list;
}

Shape* ShapeTree::watched_copy(Shape* shape) {
  auto* watch = space_.make<Watch>(sizeof(Watch));
  auto* copy = space_.make<Shape>(sizeof(Shape));
  copy_keys(*copy, *shape);
  copy->watch = watch;
  copy->is_dictionary = shape->is_dictionary;
  copy->is_of_shared_metatable = shape->is_of_shared_metatable;
  space_.retain(copy);
  return copy;
}

Shape* ShapeTree::for_shared_metatables() {
  Shape* shape = new_child(empty, space_.name_of(Metamethod::index));
  shape->is_of_shared_metatable = true;
  shape->metamethods |= bit_of(Metamethod::metatable);
  return shape;
}

Shape*& ShapeTree::place_of(const Shape* parent, const String* key) {
  const std::size_t mask = children_.size() - 1;
  std::size_t index = (reinterpret_cast<std::uintptr_t>(parent) * 0x9e3779b97f4a7c15 >> 32 ^ key->hash) & mask;
  for (;; index = (index + 1) & mask) {
    Shape*& place = children_[index];
    if (place == nullptr || (place->parent == parent && place->last_key == key)) return place;
  }
}

void ShapeTree::rebuild(std::size_t capacity) {
  for (Shape* shape : std::exchange(children_, std::vector<Shape*>(capacity))) {
    if (shape != nullptr) place_of(shape->parent, shape->last_key) = shape;
  }
}

void ShapeTree::drop_unmarked() {
  if (std::ranges::all_of(children_,
                          [this](const Shape* shape) { return shape == nullptr || space_.is_marked(shape); }))
    return;
  // Starting at a gap, each survivor is put back after everything that may precede it in its cluster.
  const std::size_t mask = children_.size() - 1;
  const std::size_t start = std::ranges::find(children_, nullptr) - children_.begin();
  for (std::size_t offset = 1; offset <= mask; ++offset) {
    Shape* shape = std::exchange(children_[(start + offset) & mask], nullptr);
    if (shape == nullptr) continue;
    if (space_.is_marked(shape)) {
      place_of(shape->parent, shape->last_key) = shape;
    } else {
      --child_count_;
      if (shape->parent->latest_child == shape) shape->parent->latest_child = nullptr;
      if (shape->parent->computed_children > 0) --shape->parent->computed_children;
    }
  }
}

}  // namespace perigee
