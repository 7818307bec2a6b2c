#include "vm/jit/builder/constant_tables.h"

#include "vm/jit/builder/core/join.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

// False for a weak table, whose fields the collector clears.
bool request_watch(Builder& b, Table* table) {
  if (!b.code.uses(Optimization::constant_fields)) return false;
  if (table->metatable != nullptr && !table->metatable->get_metamethod(b.state, Metamethod::mode).is_nil())
    return false;
  if (!b.code.uses(Optimization::watched_dictionaries) && Dependencies::stays_dictionary(*table)) return false;
  b.dependencies.request_watch(*table);
  return true;
}

bool has_stable_structure(Builder& b, Table* table) {
  const Watch* watch = table->shape->watch;
  return request_watch(b, table) && (watch == nullptr || watch->structure_changes <= tuning::most_structure_changes);
}

bool rely_on_absence(Builder& b, Metamethod metamethod) {
  if ((b.state.shapes.metamethods_in_use & bit_of(metamethod)) != 0) return false;
  b.dependencies.assume_unused(metamethod);
  return true;
}

}  // namespace

bool is_watched_constant(Builder& b, const Node* table) {
  return table->is_constant() && b.dependencies.is_watched(*table->as<Table>());
}

bool rely_on_structure(Builder& b, Table* table) {
  if (!has_stable_structure(b, table)) return false;
  b.dependencies.assume_structure(*table);
  return true;
}

std::optional<int> stable_slot(Builder& b, Table* table, String* key) {
  if (Dependencies::slot_of(*table, key) == no_slot && !has_stable_structure(b, table)) return std::nullopt;
  return b.dependencies.assume_slot(*table, key);
}

std::optional<Value> constant_field(Builder& b, Table* table, String* key, bool starts_watching) {
  if (!b.code.uses(Optimization::constant_fields)) return std::nullopt;
  if (starts_watching ? !request_watch(b, table) : !b.dependencies.is_watched(*table)) return std::nullopt;
  const int slot = Dependencies::slot_of(*table, key);
  if (Dependencies::stays_dictionary(*table)) {
    // An empty entry may go, and its key would then come back as a new one.
    const bool is_emptied = slot != no_slot && table->get_field(key).is_nil();
    if (is_emptied || !b.code.uses(Optimization::watched_dictionaries)) return std::nullopt;
  }
  if (slot == no_slot ? !has_stable_structure(b, table) : b.dependencies.may_change(*table, slot)) return std::nullopt;
  return b.dependencies.assume_constant(*table, key);
}

std::optional<Value> constant_metamethod(Builder& b, Table* metatable, Metamethod metamethod) {
  return constant_field(b, metatable, b.state.name_of(metamethod), true);
}

Node* metatable_of(Builder& b, Node* table) {
  table = b.current(table);
  if (const VirtualObject* object = b.objects.find(table)) return object->owner;
  if (is_watched_constant(b, table) && rely_on_structure(b, table->as<Table>()))
    return b.object_constant(table->as<Table>()->metatable);
  return b.load(member::metatable.of(table));
}

bool is_unused(Builder& b, Metamethod metamethod) {
  return b.code.uses(Optimization::unused_metamethods) && rely_on_absence(b, metamethod);
}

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
