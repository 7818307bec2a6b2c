#include "vm/runtime/environments.h"

namespace perigee {
namespace {

// Other closures have the old upvalue, and keep their environment.
void replace_environment(State& state, Closure& closure, Upvalue* upvalue, Table* environment) {
  upvalue->closed = environment;
  closure.upvalues()[environment_capture] = upvalue;
  state.write_barrier(closure, upvalue);
  if (!std::exchange(closure.is_relied_on, false)) return;
  closure.has_changed_environment = true;
  state.observer->environment_changed(closure);
}

}  // namespace

bool set_environment(State& state, Value value, Table* environment) {
  switch (value.tag) {
    case Tag::closure:
      if (environment == environment_of(state, value)) return true;
      replace_environment(state, *value.as_closure(), state.make<Upvalue>(sizeof(Upvalue)), environment);
      return true;
    case Tag::thread: value.as_thread()->environment = environment; break;
    case Tag::native_function: value.as_native_function()->upvalues().back() = environment; break;
    case Tag::userdata:
      if (value.as_userdata()->user_value_count == 0) return false;
      value.as_userdata()->user_values().front() = environment;
      break;
    default: return false;
  }
  state.write_barrier(*value.as_object());
  return true;
}

bool set_environment_beyond_limit(State& state, Value value, Table* environment) {
  try {
    return set_environment(state, value, environment);
  } catch (const std::bad_alloc&) {
    replace_environment(state, *value.as_closure(), state.make_beyond_limit<Upvalue>(), environment);
    return true;
  }
}

}  // namespace perigee
