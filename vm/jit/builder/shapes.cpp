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
  if (!b.code.uses(Optimization::shape_groups)) return false;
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

// In one order, so that the check of a site is recognized at the next.
List<Node*> shapes_in_case_of(Builder& b, const Shape* example, const String* key) {
  List<Node*> alike(b.pool);
  for (Shape* each : b.feedback().objects().shapes.all()) {
    if (share_a_case(b, each, example, key)) alike.push_back(b.object_constant(each));
  }
  std::ranges::sort(alike, {}, &Node::id);
  return alike;
}

// The table has one of these shapes. If no table of theirs has ever outgrown its cell, its slots take no load to find.
void try_to_locate_slots(Builder& b, Node* table, std::span<Node* const> shapes) {
  const auto keeps_slots_in_cell = [&](const Node* each) {
    return each->as<Shape>()->slot_count != 0 && b.dependencies.keeps_slots_in_cell(*each->as<Shape>());
  };
  table = b.current(table);
  if (!b.code.uses(Optimization::slots_in_cell) ||
      b.code.profile->failures.outgrown_cells > tuning::most_slots_in_cell_failures ||
      b.recall(member::slots.of(table)) != nullptr || !std::ranges::all_of(shapes, keeps_slots_in_cell)) {
    return;
  }
  for (const Node* each : shapes) b.dependencies.assume_slots_in_cell(*each->as<Shape>());
  b.know(member::slots.of(table), b.compute(Op::add, table, sizeof(Table)));
}

}  // namespace

void try_each_shape(Builder& b, Node* table, const String* key, Then<Shape*> build_case) {
  if (is_watched_constant(b, table)) return;  // its shape is its own, and changes with each new key
  Table* known = table->is_constant() ? table->as<Table>() : nullptr;
  Node* shape = shape_of(b, table);
  const auto build_for = [&](std::span<Node* const> shapes, Shape* example) {
    try_to_locate_slots(b, table, shapes);
    build_case(example);
  };
  if (shape->is_constant()) build_for({&shape, 1}, shape->as<Shape>());
  const Cases<Shape*>& seen = b.feedback().objects().shapes;
  if (!seen.is_usable()) return;
  // The other shapes are probably those of other callers' tables, until this guard has failed.
  if (b.code.uses(Optimization::known_shapes) && known != nullptr &&
      std::ranges::count(seen.all(), known->shape) != 0 && b.failures_here() == 0) {
    Node* own = b.object_constant(known->shape);
    b.guard(is_equal(shape, own));
    build_for({&own, 1}, known->shape);
  }
  const List<Shape*> cases = find_cases(b, key);
  for (std::size_t left = cases.size(); left > 0; --left) {
    Shape* each = cases[left - 1];
    const List<Node*> alike = shapes_in_case_of(b, each, key);
    try_case(b, left, b.is_one_of(shape, alike), [&] { build_for(alike, each); });
  }
}

bool has_one_shape_case(Builder& b, const String* key) {
  return b.feedback().objects().shapes.is_usable() && find_cases(b, key).size() == 1;
}

}  // namespace perigee::jit
