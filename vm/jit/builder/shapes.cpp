#include "vm/jit/builder/shapes.h"

#include <algorithm>

#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/speculation.h"

namespace perigee::jit {
namespace {

bool is_read(Builder& b) { return info_of(b.pc()->plain).metamethod == Metamethod::index; }

// Adding a key leads to another shape for each, and a store tells the Watch of its own.
bool share_a_case(Builder& b, const Shape* one, const Shape* other, const String* key) {
  if (one == other) return true;
  if (one->is_dictionary || other->is_dictionary || one->find(key) != other->find(key)) return false;
  return is_read(b) || (one->find(key) != no_slot && one->watch == nullptr && other->watch == nullptr);
}

// One shape for each case.
List<Shape*> find_cases(Builder& b, const String* key) {
  List<Shape*> cases(b.pool);
  for (Shape* shape : b.feedback().objects().shapes.all()) {
    if (std::ranges::none_of(cases, [&](const Shape* each) { return share_a_case(b, each, shape, key); }))
      cases.push_back(shape);
  }
  return cases;
}

Check is_in_case_of(Builder& b, Node* shape, const Shape* example, const String* key) {
  List<Node*> alike(b.pool);
  for (Shape* each : b.feedback().objects().shapes.all()) {
    if (share_a_case(b, each, example, key)) alike.push_back(b.object_constant(each));
  }
  // In one order, the check of a site is recognized at the next.
  std::ranges::sort(alike, {}, &Node::id);
  return b.is_one_of(shape, alike);
}

}  // namespace

void try_each_shape(Builder& b, Node* table, const String* key, Then<Shape*> build_case) {
  Table* known = table->is_constant() ? table->as<Table>() : nullptr;
  if (known != nullptr && known->shape->watch != nullptr) {
    rely_on_shape(b, known);
    // Its keys stay in their slots, but it may gain the one that is absent now.
    if (known->shape->find(key) != no_slot || (is_read(b) && rely_on_structure(b, known))) build_case(known->shape);
    return;
  }
  Node* shape = shape_of(b, table);
  if (shape->is_constant()) build_case(shape->as<Shape>());
  const Cases<Shape*>& seen = b.feedback().objects().shapes;
  if (!seen.is_usable()) return;
  // The other shapes are probably those of other callers' tables, until a discard says otherwise.
  if (known != nullptr && std::ranges::count(seen.all(), known->shape) != 0 && b.code.profile->discarded_count == 0) {
    b.guard(is_equal(shape, b.object_constant(known->shape)));
    build_case(known->shape);
  }
  const List<Shape*> cases = find_cases(b, key);
  for (std::size_t left = cases.size(); left > 0; --left) {
    Shape* each = cases[left - 1];
    try_case(b, left, is_in_case_of(b, shape, each, key), [&] { build_case(each); });
  }
}

bool has_one_shape_case(Builder& b, const String* key) {
  return b.feedback().objects().shapes.is_usable() && find_cases(b, key).size() == 1;
}

}  // namespace perigee::jit
