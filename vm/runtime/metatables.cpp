#include "vm/runtime/metatables.h"

#include "compiler/dialect/collector.h"

namespace perigee {
namespace {

void register_finalizer(State& state, Object& object, Value finalizer) {
  const bool is_candidate =
      rule::finds_finalizers_at_death(state.dialect) ? object.kind == ObjectKind::userdata : !finalizer.is_nil();
  if (!is_candidate || object.has_finalizer) return;
  if (state.is_closing && (rule::closing_rounds(state.dialect) == 1 || is_cdata(Value::of_object(&object)))) return;
  state.collector.finalizers.add(&object);
  state.collector.count_unmade_garbage();  // from here on, compiled code reports that more often
  // Our own libraries say what their objects hold, and when it is released.
  const bool is_builtin = finalizer.is_native_function() && !finalizer.as_native_function()->is_c_function;
  if (!is_builtin) state.collector.count_foreign_finalizer();
}

}  // namespace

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
  // Compiled code takes a cdata's type as proof of its metatable.
  if (is_cdata(value) && metatable != value.as_userdata()->metatable) return;
  if (metatable != nullptr)
    register_finalizer(state, *value.as_object(), metatable->get_metamethod(state, Metamethod::gc));
  if (value.is_table()) return value.as_table()->change_metatable(state, metatable);
  value.as_userdata()->metatable = metatable;
  state.write_barrier(*value.as_object());
}

}  // namespace perigee
