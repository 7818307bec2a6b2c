#include "vm/jit/builder/constant_tables.h"

#include "vm/jit/builder/core/join.h"

namespace perigee::jit {
namespace {

// A table that keeps gaining keys is not worth relying on.
constexpr int most_structure_changes = 12;

// Null for a large dictionary, and for a weak table, whose fields the collector clears.
Watch* start_watching(Builder& b, Table* table) {
  if (table->metatable != nullptr && table->metatable->shape->may_have(Metamethod::mode)) return nullptr;
  return table->watch(b.state);
}

bool rely_on_absence(Builder& b, Metamethod metamethod) {
  if ((b.state.shapes.metamethods_in_use & bit_of(metamethod)) != 0) return false;
  b.code.assumptions.absent_metamethods |= bit_of(metamethod);
  return true;
}

}  // namespace

void rely_on_shape(Builder& b, Table* table) {
  b.object_constant(table);
  b.object_constant(table->shape->watch);
  b.code.assumptions.tables.push_back({table, table->shape->watch, no_slot, false});
}

bool rely_on_structure(Builder& b, Table* table) {
  Watch* watch = start_watching(b, table);
  if (watch == nullptr || watch->structure_changes > most_structure_changes) return false;
  rely_on_shape(b, table);
  b.code.assumptions.tables.back().is_on_structure = watch->is_structure_relied_on = true;
  return true;
}

std::optional<Value> constant_field(Builder& b, Table* table, String* key, bool starts_watching) {
  Watch* watch = starts_watching ? start_watching(b, table) : table->shape->watch;
  if (watch == nullptr) return std::nullopt;
  const int slot = table->shape->find(key);
  if (slot == no_slot) return rely_on_structure(b, table) ? std::optional(Value()) : std::nullopt;
  if (watch->changed[slot]) return std::nullopt;
  watch->relied_on.set(slot);
  rely_on_shape(b, table);
  b.code.assumptions.tables.back().slot = slot;
  return table->slots[slot];
}

std::optional<Value> constant_metamethod(Builder& b, Table* metatable, Metamethod metamethod) {
  return constant_field(b, metatable, b.state.name_of(metamethod), true);
}

void allow_store(Builder& b, Watch* watch, int slot) {
  if (watch == nullptr || watch->changed[slot]) return;
  watch->changed.set(slot);
  if (watch->relied_on[slot]) b.state.observer->watched_table_changed(*watch);
}

Node* metatable_of(Builder& b, Node* table) {
  table = b.current(table);
  if (const VirtualObject* object = b.objects.find(table)) return object->owner;
  if (table->is_constant() && table->as<Table>()->shape->watch != nullptr && rely_on_structure(b, table->as<Table>()))
    return b.object_constant(table->as<Table>()->metatable);
  return b.load(member::metatable.of(table));
}

// A program that is large enough for mid-tier code often meets its first use of a metamethod late.
bool is_unused(Builder& b, Metamethod metamethod) { return b.code.guesses_boldly() && rely_on_absence(b, metamethod); }

void expect_no_metamethod(Builder& b, Node* table, Metamethod metamethod) {
  if (is_unused(b, metamethod)) return;
  Node* metatable = metatable_of(b, table);
  const bool is_known = metatable->is_constant() || metatable->is_virtual();
  if (!is_known && !b.saw(Feedback::had_metatable)) return b.guard(is_null(metatable));
  expect_lacking(b, metatable, metamethod);
}

void expect_unprotected(Builder& b, Node* table) {
  if (b.decide(is_null(metatable_of(b, table))) == true || rely_on_absence(b, Metamethod::metatable)) return;
  Node* metatable = metatable_of(b, table);
  if (b.decide(is_null(metatable)) == false) return expect_lacking(b, metatable, Metamethod::metatable);
  // The constructor of a subclass replaces the metatable that the one of its base class has set.
  join(b, [&](Join& unprotected) {
    unprotected.arrive_if(is_null(metatable), odds::likely);
    unprotected.arrive_if(is_equal(shape_of(b, metatable), b.object_constant(b.state.shared_metatables.shape)));
    expect_lacking(b, metatable, Metamethod::metatable);
  });
}

void expect_lacking(Builder& b, Node* metatable, Metamethod metamethod) {
  metatable = b.current(metatable);
  if (b.decide(is_null(metatable)) == true) return;
  if (metatable->is_constant()) {
    const std::optional<Value> known = constant_metamethod(b, metatable->as<Table>(), metamethod);
    if (known && known->is_nil()) return;
  }
  const VirtualObject* object = b.objects.find(metatable);
  Node* present = object != nullptr ? b.constant(object->shape->metamethods) : metamethods_of(b, metatable);
  b.guard(are_disjoint(present, bit_of(metamethod)));
}

}  // namespace perigee::jit
