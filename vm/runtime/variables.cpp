// The debug library's access to local variables and upvalues.
#include "compiler/dialect/debug_information.h"
#include "vm/runtime/debug_info.h"

namespace perigee {
namespace {

struct Place {
  std::string_view name;
  Value* slot;
};

std::optional<Place> find_local(const Frame& frame, int index) {
  const bool has_star = rule::stars_unnamed_variables(frame.thread().state.dialect);
  const Proto* proto = frame.proto();
  if (index < 0) {
    const std::span<Value> extras =
        proto != nullptr && !proto->has_vararg_table ? varargs_of(frame.base()) : std::span<Value>();
    const auto position = static_cast<std::size_t>(-(index + 1));
    if (position >= extras.size()) return std::nullopt;
    return Place{has_star ? "(*vararg)" : "(vararg)", &extras[position]};
  }
  if (index == 0 || index > frame.end() - frame.base()) return std::nullopt;

  Value* slot = frame.base() + index - 1;
  if (proto == nullptr) return Place{has_star ? "(*temporary)" : "(C temporary)", slot};
  return Place{name_local(*proto, frame.proto_pc(), index - 1).value_or(has_star ? "(*temporary)" : "(temporary)"),
               slot};
}

std::optional<Place> find_upvalue(Value function, int index) {
  const std::size_t position = static_cast<std::size_t>(index) - 1;
  if (function.is_native_function()) {
    const std::span<Value> upvalues = function.as_native_function()->upvalues();
    if (position >= upvalues.size()) return std::nullopt;
    return Place{"", &upvalues[position]};
  }
  if (!function.is_closure() || position >= function.as_closure()->upvalue_count) return std::nullopt;
  const Proto& proto = *function.as_closure()->function->proto;
  const std::string_view no_name = rule::stars_unnamed_variables(*proto.dialect) ? "(*no name)" : "(no name)";
  return Place{proto.captures[position].name.value_or(no_name), function.as_closure()->upvalues()[position]->location};
}

std::optional<Variable> read(std::optional<Place> place) {
  if (!place) return std::nullopt;
  return Variable{place->name, *place->slot};
}

void tamper_with(State& state, Upvalue& upvalue) {
  upvalue.is_tampered = true;
  if (upvalue.is_relied_on) state.observer->upvalue_changed(upvalue);
}

}  // namespace

std::optional<Variable> get_local(const Frame& frame, int index) { return read(find_local(frame, index)); }

std::optional<Variable> set_local(const Frame& frame, int index, Value value) {
  const std::optional<Place> place = find_local(frame, index);
  if (!place) return std::nullopt;
  Thread& thread = frame.thread();
  leave_compiled_code(thread);
  for (Upvalue* upvalue = thread.open_upvalues; upvalue != nullptr; upvalue = upvalue->next_open) {
    if (upvalue->location == place->slot) tamper_with(thread.state, *upvalue);
  }
  *place->slot = value;
  thread.state.write_barrier(thread);
  return read(place);
}

std::optional<std::string_view> parameter_name(Value function, int index) {
  if (!function.is_closure() || index < 1) return std::nullopt;
  return name_local(*function.as_closure()->function->proto, 0, index - 1);
}

std::optional<Variable> get_upvalue(Value function, int index) { return read(find_upvalue(function, index)); }

std::optional<Variable> set_upvalue(State& state, Value function, int index, Value value) {
  const std::optional<Place> place = find_upvalue(function, index);
  if (!place) return std::nullopt;
  Object* owner = function.as_object();
  if (function.is_closure()) {
    Upvalue* upvalue = function.as_closure()->upvalues()[index - 1];
    // A change before anything relies on the value, such as giving a chunk its environment, does no harm.
    if (upvalue->is_relied_on || upvalue->is_open()) tamper_with(state, *upvalue);
    owner = upvalue;
  }
  *place->slot = value;
  state.write_barrier(*owner, value);
  return read(place);
}

void* upvalue_identity(Value function, int index) {
  const std::optional<Place> place = find_upvalue(function, index);
  if (!place) return nullptr;
  return function.is_closure() ? static_cast<void*>(function.as_closure()->upvalues()[index - 1]) : place->slot;
}

void join_upvalues(State& state, Closure& closure, int index, Closure& source, int source_index) {
  Upvalue*& place = closure.upvalues()[index - 1];
  Upvalue* shared = source.upvalues()[source_index - 1];
  tamper_with(state, *place);
  tamper_with(state, *shared);
  for (LoadedChunk* chunk : {closure.function->chunk, source.function->chunk}) {
    if (!std::exchange(chunk->has_joined_upvalues, true) && state.observer != nullptr)
      state.observer->upvalue_joined(*chunk);
  }
  place = shared;
  state.write_barrier(closure, shared);
}

}  // namespace perigee
