#include "vm/tools/debugger/inspection.h"

#include <fmt/format.h>

#include <algorithm>

#include "vm/runtime/call.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/indexing.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/stdlib/library.h"
#include "vm/tools/profiler/function_names.h"

namespace perigee::tools {
namespace {

// A local by its positive index, or an upvalue by its negative one. 0 if the frame has no such variable.
int find_variable(const Frame& frame, std::string_view name) {
  if (frame.proto() == nullptr) return 0;
  int found = 0;
  for (int index = 0; const auto local = name_local(*frame.proto(), frame.proto_pc(), index); ++index) {
    if (local == name && get_local(frame, index + 1)) found = index + 1;
  }
  for (int index = 1; found == 0 && get_upvalue(frame.function(), index); ++index) {
    if (get_upvalue(frame.function(), index)->name == name) found = -index;
  }
  return found;
}

Value value_of_variable(const Frame& frame, int index) {
  const Proto& proto = *frame.proto();
  // A main function has no variable for its arguments.
  const bool is_absent_table = proto.is_vararg && proto.line_defined != 0 && proto.dialect->has_vararg_tables &&
                               !proto.has_vararg_table && index == proto.parameter_count + 1;
  if (!is_absent_table) return (index > 0 ? get_local(frame, index) : get_upvalue(frame.function(), -index))->value;
  State& state = frame.thread().state;
  Table* table = new_table(state, varargs_of(frame.base()).size(), 1);
  table->set_list(state, 0, varargs_of(frame.base()));
  set_named(state, table, "n", Value::integer(std::ssize(varargs_of(frame.base()))));
  return table;
}

// The __index and __newindex of an evaluation's _ENV. Its upvalues name the frame, which may have ended.
Outcome access_variable(Call call) {
  const std::span<const Value> place = call.function().upvalues();
  const std::optional<Frame> frame = Frame::at_base(*place[0].as_thread(), static_cast<std::uint32_t>(place[1].bits));
  const int found = frame && call[2].is_string() ? find_variable(*frame, call.text(2)) : 0;
  const Value environment = frame ? environment_of(*frame) : call.state().globals();
  if (call.count() < 3)
    return call.result(found != 0 ? value_of_variable(*frame, found) : index(call.thread(), environment, call[2]));
  if (found > 0) set_local(*frame, found, call[3]);
  if (found < 0) set_upvalue(call.state(), frame->function(), -found, call[3]);
  if (found == 0) set_index(call.thread(), environment, call[2], call[3]);
  return call.result();
}

// For the function on top of the stack.
void give_variables_of(const Frame& frame, Thread& running) {
  State& state = running.state;
  NativeFunction* access = new_native_function(state, access_variable, 2);
  access->upvalues()[0] = &frame.thread();
  access->upvalues()[1] = Value::integer(frame.base_index());
  const Rooted kept(state, access);
  const Rooted metatable(state, new_table(state));
  set_named(state, metatable.value.as_table(), "__index", access);
  set_named(state, metatable.value.as_table(), "__newindex", access);
  Table* environment = new_table(state);
  set_upvalue(state, running.top[-1], 1, environment);
  set_metatable(state, environment, metatable.value.as_table());
}

}  // namespace

std::vector<Frame> active_calls(Thread& running) {
  std::vector<Frame> frames;
  for (Thread* thread = &running; thread != nullptr; thread = thread->resumer) {
    for (std::optional<Frame> frame = Frame::newest(*thread); frame; frame = frame->caller()) frames.push_back(*frame);
  }
  while (!frames.empty() && frames.back().proto() == nullptr) frames.pop_back();  // the command's own
  return frames;
}

std::string name_of_call(const Frame& frame) {
  if (frame.proto() == nullptr) return describe_native_function(frame).name;
  const std::optional<VariableName> called_as = call_name(frame);
  return called_as ? std::string(called_as->name)
                   : describe_lua_function(*frame.function().as_closure()->function).name;
}

std::vector<Variable> locals_of(const Frame& frame) {
  std::vector<Variable> variables;
  for (int index = 1; frame.proto() != nullptr && get_local(frame, index); ++index) {
    const std::string_view name = get_local(frame, index)->name;
    if (!name.starts_with('(') && find_variable(frame, name) == index)
      variables.push_back({name, value_of_variable(frame, index)});
  }
  return variables;
}

std::vector<Variable> upvalues_of(const Frame& frame) {
  std::vector<Variable> variables;
  for (int index = 1; const std::optional<Variable> each = get_upvalue(frame.function(), index); ++index) {
    if (each->name != "_ENV" && find_variable(frame, each->name) == -index) variables.push_back(*each);
  }
  return variables;
}

Value environment_of(const Frame& frame) {
  const int index = find_variable(frame, "_ENV");
  return index != 0 ? value_of_variable(frame, index) : frame.thread().state.globals();
}

std::optional<int> evaluate(Thread& running, const Frame& frame, std::string_view source) {
  constexpr std::string_view chunk_name = "=(debugger)";
  const std::uint32_t first = running.index_of(running.top);
  if (load_text(running, "return " + std::string(source), chunk_name, "t") != LoadStatus::ok) {
    running.pop();
    if (load_text(running, source, chunk_name, "t") != LoadStatus::ok) return std::nullopt;
  }
  give_variables_of(frame, running);
  const int count = frame.proto() != nullptr ? static_cast<int>(varargs_of(frame.base()).size()) : 0;
  for (int index = 0; index < count; ++index) running.push(varargs_of(frame.base())[index]);

  const bool was_in_hook = std::exchange(running.is_in_hook, true);
  const Status status = try_call(running, count, {.is_protected = true});
  running.is_in_hook = was_in_hook;
  return status == Status::ok ? std::optional(static_cast<int>(running.index_of(running.top) - first)) : std::nullopt;
}

std::string summary_of(State& state, Value value) {
  constexpr std::size_t longest_text = 200;
  NumeralBuffer digits;
  if (value.is_number()) return std::string(text_of(value, digits, state.dialect));
  if (value.is_nil() || value.is_boolean()) return value.is_nil() ? "nil" : value.is_truthy() ? "true" : "false";
  if (!value.is_string()) return fmt::format("{}: {}", printable(display_type_name(state, value)), address_of(value));
  const std::string_view text = value.as_string()->view();
  return '"' + printable(text.substr(0, longest_text)) + (text.size() > longest_text ? "\"..." : "\"");
}

std::string message_of(State& state, Value value) {
  return value.is_string() ? std::string(value.as_string()->view()) : summary_of(state, value);
}

}  // namespace perigee::tools
