// Tables that the code knows by their address: the globals, modules, classes and metatables. Such a table is watched,
// and what has never changed in it is a constant, with no check. When it does change, the code is discarded.
#include "vm/jit/builder/translator.h"

namespace perigee::jit {
namespace {

// A table that keeps gaining keys is not worth relying on.
constexpr int most_structure_changes = 12;

}  // namespace

// Null for a large dictionary, and for a weak table, whose fields the collector clears.
Watch* Translator::watch(Table* table) {
  if (table->metatable != nullptr && table->metatable->shape->may_have(Metamethod::mode)) return nullptr;
  return table->watch(state);
}

// The table keeps its slots where they are in its shape now.
void Translator::rely_on_shape(Table* table) {
  object_constant(table);
  object_constant(table->shape->watch);
  code.assumptions.tables.push_back({table, table->shape->watch, no_slot, false});
}

// It gets no new key and no other metatable.
bool Translator::rely_on_structure(Table* table) {
  Watch* watched = watch(table);
  if (watched == nullptr || watched->structure_changes > most_structure_changes) return false;
  rely_on_shape(table);
  code.assumptions.tables.back().is_on_structure = watched->is_structure_relied_on = true;
  return true;
}

// The table's own value for the key, if it can be taken for a constant.
std::optional<Value> Translator::constant_field(Table* table, String* key, bool starts_watching) {
  Watch* watched = starts_watching ? watch(table) : table->shape->watch;
  if (watched == nullptr) return std::nullopt;
  const int index = table->shape->find(key);
  if (index == no_slot) return rely_on_structure(table) ? std::optional(Value()) : std::nullopt;
  if (watched->changed[index]) return std::nullopt;
  watched->relied_on.set(index);
  rely_on_shape(table);
  code.assumptions.tables.back().slot = index;
  return table->slots[index];
}

std::optional<Value> Translator::constant_metamethod(Table* metatable, Metamethod metamethod) {
  return constant_field(metatable, state.name_of(metamethod), true);
}

// Compiled code stores into a slot without telling anyone, so from here on nothing may take it for a constant.
void Translator::allow_store(Watch* watched, int index) {
  if (watched == nullptr || watched->changed[index]) return;
  watched->changed.set(index);
  if (watched->relied_on[index]) state.observer->watched_table_changed(*watched);
}

Node* Translator::metatable_of(Node* table) {
  table = current(table);
  if (const VirtualObject* object = find_object(table)) return object->owner;
  if (table->is_constant() && table->as<Table>()->shape->watch != nullptr && rely_on_structure(table->as<Table>())) {
    return object_constant(table->as<Table>()->metatable);
  }
  return load({table, offsetof(Table, metatable)}, Width::word, memory::metatable);
}

void Translator::expect_no_metamethod(Node* table, Metamethod metamethod) {
  if ((state.shapes.metamethods_in_use & bit_of(metamethod)) == 0) {
    code.assumptions.absent_metamethods |= bit_of(metamethod);
    return;
  }
  Node* metatable = metatable_of(table);
  const bool is_known = metatable->is_constant() || metatable->is_virtual();
  if (!is_known && !feedback().saw(Feedback::had_metatable)) return guard(is_null(metatable));
  expect_lacking(metatable, metamethod);
}

// `metatable` may be null.
void Translator::expect_lacking(Node* metatable, Metamethod metamethod) {
  metatable = current(metatable);
  if (decide(is_null(metatable)) == true) return;
  Node* bits = nullptr;
  if (const VirtualObject* object = find_object(metatable)) {
    bits = constant(object->shape->metamethods);
  } else if (metatable->is_constant() &&
             constant_metamethod(metatable->as<Table>(), metamethod).value_or(Value::boolean(true)).is_nil()) {
    return;
  } else {
    bits = metamethods_of(metatable);
  }
  guard(are_disjoint(bits, constant(bit_of(metamethod))));
}

Boxed Translator::environment(int upvalue) {
  const Boxed value = read_upvalue(upvalue, {Tag::table});
  guard(has_tag(value.tag, Tag::table));
  Object* usual = feedback().objects().table.object;
  if (usual != nullptr && !value.payload->is_constant() && !value.payload->is_virtual())
    guard(is_equal(value.payload, object_constant(usual)));
  return current(value);
}

}  // namespace perigee::jit
