// Finding and setting the metatable of any value.
#pragma once

#include "vm/object/userdata.h"
#include "vm/runtime/state.h"

namespace perigee {

inline Table* metatable_of(const State& state, Value value) {
  if (value.is_table()) return value.as_table()->metatable;
  if (value.is_userdata()) return value.as_userdata()->metatable;
  return state.type_metatables[static_cast<std::size_t>(value.type())];
}

// For a metatable that the program is to get: see shared_metatables.h. It may allocate.
inline Table* exposed_metatable_of(State& state, Value value) {
  const Table* metatable = metatable_of(state, value);
  if (metatable != nullptr && metatable->shape->is_of_shared_metatable)
    state.shared_metatables.expose(state, *value.as_table());
  return metatable_of(state, value);
}

// The same, past any limit on memory. If even malloc refuses, this gives the metatable that the object shares.
Table* expose_without_raising(State& state, Value value) noexcept;

// Nil if there is none.
inline Value metamethod_of(const State& state, Value value, Metamethod metamethod) {
  const Table* metatable = metatable_of(state, value);
  return metatable != nullptr ? metatable->get_metamethod(state, metamethod) : Value();
}

// The left operand's, or else the right one's.
inline Value metamethod_of(const State& state, Value left, Value right, Metamethod metamethod) {
  const Value found = metamethod_of(state, left, metamethod);
  return found.is_nil() ? metamethod_of(state, right, metamethod) : found;
}

// Sets it, whatever __metatable says; for a value other than a table or userdata, that of its whole type. If the
// metatable has a __gc, the object will be finalized.
void set_metatable(State& state, Value value, Table* metatable);

}  // namespace perigee
