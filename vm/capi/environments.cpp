// The environments of Lua 5.1, and its pseudo-indexes.
#include "vm/runtime/environments.h"

#include "vm/capi/slots.h"

namespace perigee::capi {
namespace {

constexpr int registry_index = first_lua51_pseudo_index;
constexpr int environment_index = registry_index - 1;
constexpr int globals_index = registry_index - 2;

// The function whose environment is the current one, or the thread itself while it has no calls.
Value environment_owner(Thread& thread) {
  return thread.has_frames() ? Value::of_object(thread.base[-1].as_object()) : Value(&thread);
}

}  // namespace

bool is_lua51_pseudo_index(const Thread& thread, int index) {
  return index <= registry_index && rule::has_function_environments(thread.state.dialect);
}

// It calls nothing, so the compiler need not give its many small callers a frame.
const Value& at_far_index(Thread& thread, int index) {
  if (!is_lua51_pseudo_index(thread, index)) return thread.top[index];
  State& state = thread.state;
  ApiState& api = *state.c_api;
  switch (index) {
    case registry_index: return api.registry;
    case environment_index: return api.environment = environment_of(state, environment_owner(thread));
    case globals_index: return api.globals = environment_of(state, &thread);
  }
  NativeFunction* function = running_function(thread);
  // The last upvalue is the environment.
  const int position = globals_index - index - 1;
  return function != nullptr && position < function->upvalue_count - 1 ? function->upvalues()[position] : no_value;
}

void replace_environment(Thread& thread, int index, Value table) {
  const Value owner = index == globals_index ? Value(&thread) : environment_owner(thread);
  guarded(thread, [&] {
    if (index == environment_index && owner.is_thread()) raise_runtime_error(thread, {"no calling environment"});
    set_environment(thread.state, owner, table.as_table());
  });
}

void pass_on_environment(Thread& thread, Value made) {
  set_environment(thread.state, made, environment_of(thread.state, environment_owner(thread)));
}

void pass_on_globals(Thread& thread, Value made) {
  State& state = thread.state;
  if (!rule::has_function_environments(state.dialect) || &thread == state.thread) return;
  set_environment(state, made, environment_of(state, &thread));
}

}  // namespace perigee::capi

using namespace perigee;
using namespace perigee::capi;

void lua_getfenv(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const Value owner = at(thread, index);
  Table* environment = counts_as_cdata(thread, owner) ? nullptr : environment_of(thread.state, owner);
  push(thread, environment != nullptr ? Value(environment) : Value());
}

int lua_setfenv(lua_State* L, int index) {
  Thread& thread = thread_of(L);
  const Value owner = at(thread, index);
  const bool has_one =
      guarded(thread, [&] { return set_environment_beyond_limit(thread.state, owner, thread.top[-1].as_table()); });
  --thread.top;
  return has_one;
}
