// The names of functions, and their lines.
#include "vm/runtime/debug_info.h"

#include "compiler/dialect/debug_information.h"
#include "compiler/dialect/luajit.h"
#include "vm/runtime/metatables.h"

namespace perigee {
namespace {

std::optional<GlobalName> name_among(const Table& modules, Value function) {
  KeyValue module;
  for (std::size_t position = 0; modules.next(position, module);) {
    if (!module.key.is_string()) continue;
    const std::string_view module_name = module.key.as_string()->view();
    if (module.value.is_identical(function)) return GlobalName{.field = module_name};
    const String* field = module.value.is_table() ? module.value.as_table()->name_of(function.as_object()) : nullptr;
    if (field != nullptr)
      return GlobalName{module_name == "_G" ? std::nullopt : std::optional(module_name), field->view()};
  }
  return std::nullopt;
}

}  // namespace

std::string_view source_of(Value function) {
  if (function.is_nil()) return "=(tail call)";
  return function.is_closure() ? function.as_closure()->function->proto->source.value_or("=?") : "=[C]";
}

std::optional<VariableName> call_name(const Frame& frame) {
  const bool names_own_frame = rule::names_finalizer_frames(frame.thread().state.dialect);
  const bool names_native_calls = rule::shows_kinds_of_names(frame.thread().state.dialect);
  if (names_native_calls && !names_own_frame && frame.is_calling_finalizer()) return VariableName{"metamethod", "__gc"};
  if (frame.is_tail_call() && !rule::hides_tail_calls(frame.thread().state.dialect)) return std::nullopt;

  const CallPurpose purpose = frame.purpose();
  if (names_own_frame && purpose == CallPurpose::finalizer) return VariableName{"metamethod", "__gc"};
  const std::optional<Frame> caller = frame.visible_caller();
  const bool is_from_lua = caller && caller->proto() != nullptr;
  if (purpose == CallPurpose::hook && names_native_calls && (is_from_lua || names_own_frame))
    return VariableName{"hook", "?"};
  return is_from_lua ? name_callee(*caller->proto(), caller->proto_pc()) : std::nullopt;
}

// A call keeps no count of these, so they are recognised: each is what the one before it is the __call of.
int extra_argument_count(const Frame& frame) {
  State& state = frame.thread().state;
  if (!rule::counts_extra_arguments(state.dialect)) return 0;
  const Proto* proto = frame.proto();
  const std::span<const Value> named(frame.base(),
                                     proto != nullptr ? frame.base() + proto->parameter_count : frame.end());
  const std::span<const Value> unnamed = proto != nullptr ? varargs_of(frame.base()) : std::span<Value>();
  Value handler = frame.function();
  std::size_t count = 0;
  for (; count < named.size() + unnamed.size(); ++count) {
    const Value argument = count < named.size() ? named[count] : unnamed[count - named.size()];
    if (argument.is_function() || !metamethod_of(state, argument, Metamethod::call).is_identical(handler)) break;
    handler = argument;
  }
  // The program may have passed them itself. That shows where it has said how many arguments it passes.
  const std::optional<Frame> caller = frame.caller();
  const bool has_lua_caller = !frame.is_tail_call() && caller && caller->proto() != nullptr;
  const Step call = has_lua_caller ? decode(*caller->proto(), caller->proto_pc()) : Step{};
  const bool has_plain_call = has_lua_caller && call.operation == Operation::call && call.count != open_count;
  if (!has_plain_call || (proto != nullptr && unnamed.empty())) return static_cast<int>(count);
  const std::size_t passed = call.count;
  return static_cast<int>(std::min(count, std::max(named.size() + unnamed.size(), passed) - passed));
}

std::optional<GlobalName> global_name(State& state, Value function) {
  const Value loaded = rule::finds_modules_among_globals(state.dialect)
                           ? state.globals()
                           : state.registry->get_field(state.loaded_modules_key);
  return loaded.is_table() ? name_among(*loaded.as_table(), function) : std::nullopt;
}

Table* active_lines(State& state, const Proto& proto) {
  Table* lines = new_table(state);
  const bool has_prologue = !proto.lines.empty() && decode(proto, 0).operation == Operation::prepare_varargs;
  for (const int line : proto.lines.subspan(has_prologue ? 1 : 0))
    lines->set_integer(state, line, Value::boolean(true));
  return lines;
}

}  // namespace perigee
