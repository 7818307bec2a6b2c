// The debug library.
#include <algorithm>
#include <array>
#include <climits>
#include <cstdio>
#include <optional>
#include <string>

#include "compiler/dialect/execution.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/stdlib/debug/parts.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/rules/debug.h"

namespace perigee {
namespace {

// No variable has an index past these bounds.
int variable_index(Call call, int argument) {
  return static_cast<int>(std::clamp<std::int64_t>(int_argument(call, argument), -INT_MAX, INT_MAX));
}

Outcome name_or_nil(Call call, std::optional<std::string_view> name) {
  return call.result(name ? Value(call.new_string(*name)) : Value());
}

// Local variables.

Frame frame_argument(Call call, const Subject& subject) {
  const std::optional<Frame> frame = frame_at(subject.thread, int_argument(call, subject.first));
  call.check(frame.has_value(), subject.first, "level out of range");
  return *frame;
}

Outcome debug_getlocal(Call call) {
  const Subject subject(call);
  const int index = variable_index(call, subject.first + 1);
  if (call[subject.first].is_function() && rule::getlocal_takes_function(call.state().dialect)) {
    return name_or_nil(call, parameter_name(call[subject.first], index));
  }
  const std::optional<Variable> local = get_local(frame_argument(call, subject), index);
  return local ? call.result(call.new_string(local->name), local->value) : call.result(Value());
}

Outcome debug_setlocal(Call call) {
  const Subject subject(call);
  variable_index(call, subject.first);
  const int index = variable_index(call, subject.first + 1);
  const Frame frame = frame_argument(call, subject);
  const std::optional<Variable> local = set_local(frame, index, call.any(subject.first + 2));
  return local ? name_or_nil(call, local->name) : call.result(Value());
}

// Upvalues.

// The argument after the function at `argument`, or 0 if that function has no such upvalue.
int upvalue_index(Call call, int argument) {
  const int index = variable_index(call, argument + 1);
  const Value function = call.of_type(argument, Type::function);
  if (!function.is_closure() && !rule::shows_native_upvalues(call.state().dialect)) return 0;
  return index >= 1 && index <= visible_upvalue_count(function) ? index : 0;
}

int existing_upvalue_index(Call call, int argument) {
  const int index = upvalue_index(call, argument);
  call.check(index != 0, argument + 1, "invalid upvalue index");
  return index;
}

Outcome debug_getupvalue(Call call) {
  const int index = upvalue_index(call, 1);
  const std::optional<Variable> upvalue = index != 0 ? get_upvalue(call.slot(1), index) : std::nullopt;
  return upvalue ? call.result(call.new_string(upvalue->name), upvalue->value) : call.result();
}

Outcome debug_setupvalue(Call call) {
  const Value value = call.any(3);
  const int index = upvalue_index(call, 1);
  const std::optional<Variable> upvalue =
      index != 0 ? set_upvalue(call.state(), call.slot(1), index, value) : std::nullopt;
  return upvalue ? call.result(call.new_string(upvalue->name)) : call.result();
}

Outcome debug_upvalueid(Call call) {
  const bool may_fail = rule::upvalueid_may_fail(call.state().dialect);
  const int index = may_fail ? upvalue_index(call, 1) : existing_upvalue_index(call, 1);
  return call.result(index == 0 ? Value() : Value::light_userdata(upvalue_identity(call.slot(1), index)));
}

Outcome debug_upvaluejoin(Call call) {
  const int index = existing_upvalue_index(call, 1);
  const int source_index = existing_upvalue_index(call, 3);
  for (const int argument : {1, 3}) call.check(call.slot(argument).is_closure(), argument, "Lua function expected");
  join_upvalues(call.state(), *call.slot(1).as_closure(), index, *call.slot(3).as_closure(), source_index);
  return call.result();
}

// Metatables, user values and the registry.

Outcome debug_getmetatable(Call call) {
  Table* metatable = exposed_metatable_of(call.state(), call.any(1));
  return call.result(metatable != nullptr ? Value(metatable) : Value());
}

Outcome debug_setmetatable(Call call) {
  set_metatable(call.state(), call[1], metatable_argument(call, 2));
  return call.result(rule::setmetatable_gives_value(call.state().dialect) ? call.slot(1) : Value::boolean(true));
}

std::int64_t user_value_number(Call call, int argument) {
  return rule::numbers_user_values(call.state().dialect) ? call.integer_or(argument, 1) : 1;
}

Value* find_user_value(Userdata& userdata, std::int64_t number) {
  return number >= 1 && number <= userdata.user_value_count ? &userdata.user_values()[number - 1] : nullptr;
}

Outcome debug_getuservalue(Call call) {
  const std::int64_t number = user_value_number(call, 2);
  const Value* value = call[1].is_userdata() ? find_user_value(*call[1].as_userdata(), number) : nullptr;
  if (value == nullptr) return call.result(Value());
  return rule::numbers_user_values(call.state().dialect) ? call.result(*value, Value::boolean(true))
                                                         : call.result(*value);
}

Outcome debug_setuservalue(Call call) {
  const std::int64_t number = user_value_number(call, 3);
  const bool takes_only_tables = rule::user_value_is_table(call.state().dialect);
  call.check(!takes_only_tables || !call[1].is_light_userdata(), 1, "full userdata expected, got light userdata");
  Userdata* userdata = call.of_type(1, Type::userdata).as_userdata();
  if (takes_only_tables && call.is_given(2)) call.of_type(2, Type::table);
  const Value value = takes_only_tables ? call[2] : call.any(2);
  Value* place = find_user_value(*userdata, number);
  if (place == nullptr) return call.result(Value());
  *place = value;
  call.state().write_barrier(*userdata, value);
  return call.result(userdata);
}

Outcome debug_getregistry(Call call) { return call.result(call.state().registry); }

// The rest.

Outcome debug_traceback(Call call) {
  const Subject subject(call);
  const Value given = call[subject.first];
  const Dialect& dialect = call.state().dialect;
  const bool has_message = rule::traceback_takes_nil(dialect) ? !given.is_nil() : subject.first <= call.count();
  if (has_message && !given.is_string() && !given.is_number()) return call.result(given);
  const bool is_strict = rule::traceback_checks_arguments(dialect);
  std::optional<std::string_view> message;
  if (has_message) message = is_strict ? before_zero(call.text(subject.first)) : call.text(subject.first);
  std::int64_t level = &subject.thread == &call.thread() ? 1 : 0;
  if (is_strict || !to_number(dialect, call[subject.first + 1]).is_nil()) {
    level = int_argument_or(call, subject.first + 1, level);
  }
  return call.result(traceback(subject.thread, message, level));
}

// The limit is fixed, and this only reports it.
Outcome debug_setcstacklimit(Call call) {
  variable_index(call, 1);
  return call.result(Value::integer(State::deepest_nesting));
}

// With its line end; empty at the end of the input.
std::string prompt_for_command() {
  std::fputs("lua_debug> ", stderr);
  std::fflush(stderr);
  std::string line;
  while (!line.ends_with('\n')) {
    const int byte = std::getchar();
    if (byte == EOF) break;
    line += static_cast<char>(byte);
  }
  return line;
}

Outcome debug_debug(Call call) {
  Thread& thread = call.thread();
  const Unwinding unwinding(call.state());
  for (std::string line = prompt_for_command(); !line.empty() && line != "cont\n"; line = prompt_for_command()) {
    if (load_text(thread, line, "=(debug command)") == LoadStatus::ok &&
        try_call(thread, 0, {.results = 0, .is_protected = true}) == Status::ok) {
      continue;
    }
    std::fprintf(stderr, "%s\n", c_string(call.state(), to_display_string(thread, thread.top[-1])));
    thread.pop();
  }
  return call.result();
}

constexpr auto debug_functions = std::to_array<LibraryFunction>({
    {"debug", debug_debug},
    {"gethook", debug_gethook},
    {"getinfo", debug_getinfo},
    {"getlocal", debug_getlocal},
    {"getmetatable", debug_getmetatable},
    {"getregistry", debug_getregistry},
    {"getupvalue", debug_getupvalue},
    {"sethook", debug_sethook},
    {"setlocal", debug_setlocal},
    {"setmetatable", debug_setmetatable},
    {"setupvalue", debug_setupvalue},
    {"traceback", debug_traceback},
});

}  // namespace

Outcome open_debug(Call call) {
  State& state = call.state();
  Table* library = push_standard_library(call, "debug", debug_functions, 5);
  if (rule::has_function_environments(state.dialect)) legacy::add_debug_environment_functions(state, library);
  if (rule::has_user_values(state.dialect)) {
    add_function(state, library, {"getuservalue", debug_getuservalue});
    add_function(state, library, {"setuservalue", debug_setuservalue});
  }
  if (rule::has_upvalue_identities(state.dialect)) {
    add_function(state, library, {"upvalueid", debug_upvalueid});
    add_function(state, library, {"upvaluejoin", debug_upvaluejoin});
  }
  if (rule::has_setcstacklimit(state.dialect)) {
    set_named(state, library, "setcstacklimit", new_native_function(state, debug_setcstacklimit));
  }
  return Outcome::results(1);
}

}  // namespace perigee
