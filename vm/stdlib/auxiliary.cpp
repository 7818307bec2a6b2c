#include "vm/stdlib/auxiliary.h"

#include <cstring>

#include "vm/platform/c_runtime.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/indexing.h"
#include "vm/stdlib/rules/auxiliary.h"

namespace perigee {

std::int64_t narrowed(const State& state, std::int64_t value) {
  return rule::narrows_integer_arguments(state.dialect) ? static_cast<std::int32_t>(value) : value;
}

void reject_type(Call call, int index, std::string_view expected) {
  if (rule::always_names_wrong_type(call.state().dialect)) call.type_error(index, expected);
  call.argument_error(index, {expected, " expected"});
}

Outcome raise_at_level(Call call, Value error, int level) {
  if (error.is_number() && level > 0 && rule::positions_number_errors(call.state().dialect)) {
    error = to_string(call.state(), error);
  }
  if (!error.is_string() || level <= 0) return call.raise(error);
  const SourcePosition position = position_of(call.thread(), level);
  return call.raise(position.view().empty() ? error : call.join({position, error.as_string()->view()}));
}

Table* metatable_argument(Call call, int index) {
  const Value given = call[index];
  if (given.is_table()) return given.as_table();
  if (index > call.count() || !given.is_nil()) reject_type(call, index, "nil or table");
  return nullptr;
}

Value get_field(Thread& thread, Value object, std::string_view name) {
  return index(thread, object, new_string(thread.state, name));
}

void set_field(Thread& thread, Value object, std::string_view name, Value value) {
  const Rooted kept(thread.state, value);
  set_index(thread, object, new_string(thread.state, name), value, KeyOrigin::constant);
}

Table* push_subtable(Thread& thread, Value owner, std::string_view name) {
  thread.push(get_field(thread, owner, name));
  if (!thread.top[-1].is_table()) {
    constexpr std::size_t standard_libraries = 11;
    Table* made = name == loaded_key ? new_unshared_table(thread.state, standard_libraries) : new_table(thread.state);
    thread.top[-1] = made;
    set_field(thread, owner, name, made);
  }
  return thread.top[-1].as_table();
}

void require_module(Thread& thread, std::string_view name, Value open, bool is_global) {
  State& state = thread.state;
  Table* loaded = push_subtable(thread, state.registry, loaded_key);
  Rooted module(state, get_field(thread, loaded, name));
  if (!module.value.is_truthy() || rule::reopens_loaded_modules(state.dialect)) {
    module.value = call_function(thread, open, {new_string(state, name)});
    set_field(thread, loaded, name, module.value);
  }
  thread.top[-1] = module.value;
  if (is_global) set_field(thread, state.globals(), name, module.value);
}

Outcome failure_result(Call call, const char* name, int error) {
  // Either comes with a signal, which may have to end the program before it goes on.
  if (error == EINTR || error == EPIPE) poll_interrupt(call.thread());
  const bool is_unexplained = error == 0 && rule::admits_unknown_errors(call.state().dialect);
  const char* reason = is_unexplained ? "(no extra info)" : std::strerror(error);
  return call.result(Value(), name != nullptr ? call.join({name, ": ", reason}) : call.new_string(reason),
                     Value::integer(error));
}

Outcome process_result(Call call, int status) {
  if (status == -1) return failure_result(call);
  const auto [is_signal, code] = platform::command_end(status);
  if (is_signal) return call.result(Value(), call.new_string("signal"), Value::integer(code));
  return call.result(code == 0 ? Value::boolean(true) : Value(), call.new_string("exit"), Value::integer(code));
}

}  // namespace perigee
