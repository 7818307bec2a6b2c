#include "vm/runtime/metatables.h"

namespace perigee {

Table* expose_without_raising(State& state, Value value) noexcept {
  const NoLimit guard(state);
  try {
    exposed_metatable_of(state, value);
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the object is as it was
  }
  return metatable_of(state, value);
}

void set_metatable(State& state, Value value, Table* metatable) {
  if (!value.is_table() && !value.is_userdata()) {
    if (state.observer != nullptr) state.observer->type_metatable_changed();
    state.type_metatables[static_cast<std::size_t>(value.type())] = metatable;
    return;
  }
  if (metatable != nullptr && !metatable->get_metamethod(state, Metamethod::gc).is_nil() && !state.is_closing) {
    state.collector.finalizers.add(value.as_object());
  }
  if (value.is_table()) return value.as_table()->change_metatable(state, metatable);
  value.as_userdata()->metatable = metatable;
  state.write_barrier(*value.as_object());
}

}  // namespace perigee
