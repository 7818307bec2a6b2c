// The debug library's access to local variables and upvalues.
#include "compiler/dialect/debug_information.h"
#include "compiler/dialect/execution.h"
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
    if (!rule::shows_extra_arguments(frame.thread().state.dialect)) return std::nullopt;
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

int hidden_upvalue_count(const Closure& closure) {
  static_assert(environment_capture == 0);
  return rule::has_function_environments(*closure.function->proto->dialect) ? 1 : 0;
}

// The position among a closure's own of the upvalue that a program knows by `index`.
std::size_t position_of_upvalue(const Closure& closure, int index) { return hidden_upvalue_count(closure) + index - 1; }

Upvalue*& upvalue_at(Closure& closure, int index) { return closure.upvalues()[position_of_upvalue(closure, index)]; }

std::optional<Place> find_upvalue(Value function, int index) {
  if (index < 1 || index > upvalue_count_of(function)) return std::nullopt;
  if (function.is_native_function()) return Place{"", &function.as_native_function()->upvalues()[index - 1]};
  Closure& closure = *function.as_closure();
  const std::optional<std::string_view> name =
      closure.function->proto->captures[position_of_upvalue(closure, index)].name;
  const char* no_name = rule::unnamed_upvalue(*closure.function->proto->dialect);
  if (!name && no_name == nullptr) return std::nullopt;
  return Place{name ? *name : no_name, upvalue_at(closure, index)->location};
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

int upvalue_count_of(Value function) {
  if (function.is_closure()) return function.as_closure()->upvalue_count - hidden_upvalue_count(*function.as_closure());
  if (!function.is_native_function()) return 0;
  const NativeFunction& native = *function.as_native_function();
  return native.upvalue_count - (native.has_environment ? 1 : 0);
}

std::optional<Variable> get_upvalue(Value function, int index) { return read(find_upvalue(function, index)); }

std::optional<Variable> set_upvalue(State& state, Value function, int index, Value value) {
  const std::optional<Place> place = find_upvalue(function, index);
  if (!place) return std::nullopt;
  Object* owner = function.as_object();
  if (function.is_closure()) {
    Upvalue* upvalue = upvalue_at(*function.as_closure(), index);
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
  return function.is_closure() ? static_cast<void*>(upvalue_at(*function.as_closure(), index)) : place->slot;
}

void join_upvalues(State& state, Closure& closure, int index, Closure& source, int source_index) {
  Upvalue*& place = upvalue_at(closure, index);
  Upvalue* shared = upvalue_at(source, source_index);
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
