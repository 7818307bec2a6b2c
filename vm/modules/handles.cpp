#include "vm/modules/handles.h"

#include "vm/runtime/metatables.h"

namespace perigee::modules {
namespace {

// The upvalues of a handle's metamethods.
constexpr std::size_t metatable_upvalue = 0;
constexpr std::size_t methods_upvalue = 1;

bool is_handle_with(Value value, Value metatable) {
  if (!value.is_userdata() || !metatable.is_table()) return false;
  const Userdata& userdata = *value.as_userdata();
  return userdata.metatable == metatable.as_table() && userdata.size == sizeof(Resource*) &&
         userdata.user_value_count == 1;
}

Handle handle_of_metamethod(Call call) {
  if (!is_handle_with(call[1], call.function().upvalues()[metatable_upvalue])) call.type_error(1, "handle");
  return Handle(call[1]);
}

Outcome index_handle(Call call) {
  const Handle handle = handle_of_metamethod(call);
  if (!call[2].is_short_string()) return call.result(Value());
  const String* name = call[2].as_string();
  const Value methods = call.function().upvalues()[methods_upvalue];
  const Value method = methods.is_table() ? methods.as_table()->get_field(name) : Value();
  return call.result(method.is_nil() ? handle.field(call.state(), name->view()) : method);
}

// What is left at the state's end is released together, after the last finalizer that might use it.
Outcome collect_handle(Call call) {
  if (!call.state().is_closing) handle_of_metamethod(call).destroy_resource();
  return call.result();
}

Table* metatable_for(Call call, const HandleType& type) {
  State& state = call.state();
  if (const Value known = get_named(state, state.registry, type.name); known.is_table()) return known.as_table();
  Table* methods = push_library(call, type.methods);
  Table* metatable = new_table(state);
  call.push(metatable);
  const auto add_metamethod = [&](std::string_view name, Builtin builtin) {
    NativeFunction* function = new_native_function(state, builtin, 2);
    function->upvalues()[metatable_upvalue] = metatable;
    function->upvalues()[methods_upvalue] = methods;
    set_named(state, metatable, name, function);
  };
  add_metamethod("__index", index_handle);
  if (type.destroys_resource) add_metamethod("__gc", collect_handle);
  set_named(state, metatable, "__close", get_named(state, methods, "close"));
  set_named(state, metatable, "__name", call.new_string(type.name));
  set_named(state, state.registry, type.name, metatable);
  call.thread().top -= 2;
  return metatable;
}

}  // namespace

Handle Handle::push(Call call, const HandleType& type) {
  State& state = call.state();
  Table* metatable = metatable_for(call, type);
  Table* fields = new_table(state);
  Userdata* userdata = new_userdata(state, sizeof(Resource*), 1);
  userdata->user_values()[0] = fields;
  const Handle handle(userdata);
  handle.resource() = nullptr;
  call.push(userdata);
  set_metatable(state, userdata, metatable);
  return handle;
}

bool Handle::is_of_type(State& state, Value value, const HandleType& type) {
  return is_handle_with(value, get_named(state, state.registry, type.name));
}

Handle Handle::self(Call call, const HandleType& type) {
  if (!is_of_type(call.state(), call[1], type)) call.type_error(1, type.name);
  return Handle(call[1]);
}

void Handle::destroy_resource() const {
  if (Resource* owned = std::exchange(resource(), nullptr)) owned->destroy();
}

Value Handle::field(State& state, std::string_view name) const {
  return fields().is_table() ? get_named(state, fields().as_table(), name) : Value();
}

void Handle::set_field(State& state, std::string_view name, Value value) const {
  set_named(state, fields().as_table(), name, value);
}

}  // namespace perigee::modules
