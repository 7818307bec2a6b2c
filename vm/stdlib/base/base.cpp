// The basic library's functions on values, and its opening.
#include <array>
#include <cstdio>
#include <optional>

#include "compiler/dialect/execution.h"
#include "compiler/dialect/numbers.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/indexing.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/operators.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/base/foreign_numbers.h"
#include "vm/stdlib/base/numeral_in_base.h"
#include "vm/stdlib/base/parts.h"
#include "vm/stdlib/io/stream.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/rules/base.h"
#include "vm/stdlib/rules/collector_control.h"
#include "vm/stdlib/rules/luajit.h"
#include "vm/stdlib/rules/table.h"
#include "vm/stdlib/table/unpack.h"

namespace perigee {
namespace {

Outcome base_type(Call call) {
  const Value value = call.any(1);
  const State& state = call.state();
  return call.result(is_cdata(value) ? state.cdata_type_name : state.type_names[static_cast<std::size_t>(value.tag)]);
}

Outcome base_tostring(Call call) {
  State& state = call.state();
  const Value value = call.any(1);
  const Value converter =
      rule::tostring_checks_result(state.dialect) ? Value() : metamethod_of(state, value, Metamethod::to_string);
  if (converter.is_nil()) return call.result(to_display_string(call.thread(), value));
  if (rule::visitors_may_yield(state.dialect)) {
    call.push(converter);
    call.push(value);
    return call.call_and_continue(1, {.continuation = {return_call_results, call.count()}});
  }
  const Value result = call_function(call.thread(), converter, {value});
  const bool converts = result.is_number() && rule::tostring_converts_result(state.dialect);
  return call.result(converts ? Value(to_string(state, result)) : result);
}

// Wraps around, like integer arithmetic.
Value integer_in_base(std::string_view text, int base) {
  const std::optional<NumeralInBase> numeral = NumeralInBase::read(text, base);
  if (!numeral) return {};
  const auto magnitude = numeral->magnitude<std::uint64_t>();
  return Value::integer(static_cast<std::int64_t>(numeral->is_negative ? 0 - magnitude : magnitude));
}

Outcome base_tonumber(Call call) {
  if (!call.is_given(2))
    return call.result(to_number(call.state().dialect, ForeignNumbers::unbox(call.state(), call.any(1))));
  if (rule::numbers_are_doubles(call.state().dialect)) return legacy::tonumber_with_base(call);
  const std::int64_t base = call.integer(2);
  const String* numeral = call.of_type(1, Type::string).as_string();
  call.check(base >= 2 && base <= 36, 2, "base out of range");
  return call.result(integer_in_base(numeral->view(), static_cast<int>(base)));
}

// What `print` shows for a value. `converter` is the global `tostring`, in the dialects that call it.
std::string_view printed_text(Call call, Value value, std::optional<Value> converter, NumeralBuffer& buffer) {
  const bool is_standard =
      !converter || (converter->is_native_function() && converter->as_native_function()->builtin == base_tostring);
  if (is_standard && (value.is_string() || value.is_number()) &&
      metamethod_of(call.state(), value, Metamethod::to_string).is_nil()) {
    return text_of(value, buffer, call.state().dialect);
  }
  if (!converter) return to_display_string(call.thread(), value)->view();
  const Value text = call_function(call.thread(), *converter, {value});
  if (!text.is_string() && !text.is_number()) call.error("'tostring' must return a string to 'print'");
  return text_of(text, buffer, call.state().dialect);
}

Outcome base_print(Call call) {
  State& state = call.state();
  std::optional<Value> converter;
  if (rule::print_calls_tostring(state.dialect)) {
    converter = get_field(call.thread(), state.globals(), "tostring");
    call.push(*converter);
  }
  NumeralBuffer buffer;
  for (int index = 1; index <= call.count(); ++index) {
    std::string_view text = printed_text(call, call.slot(index), converter, buffer);
    if (rule::print_stops_at_zero(state.dialect)) text = before_zero(text);
    Stream output(state, stdout);
    if (index > 1) output.write("\t");
    output.write(text);
  }
  {
    Stream output(state, stdout);
    output.write("\n");
    if (rule::print_flushes(state.dialect)) output.flush();
  }
  poll_interrupt(call.thread());  // after SIGPIPE, the program must not go on as if it had been heard
  return call.result();
}

Outcome base_select(Call call) {
  const int count = call.count() - 1;
  if (call[1].is_string() && call.text(1).starts_with('#')) return call.result(Value::integer(count));
  const std::int64_t first = int_argument(call, 1);
  call.check(first != 0 && first >= -count, 1, "index out of range");
  if (first < 0) return Outcome::results(static_cast<int>(-first));
  return Outcome::results(first > count ? 0 : count - static_cast<int>(first) + 1);
}

Outcome base_getmetatable(Call call) {
  Table* metatable = exposed_metatable_of(call.state(), call.any(1));
  if (metatable == nullptr) return call.result(Value());
  const Value stand_in = metatable->get_metamethod(call.state(), Metamethod::metatable);
  return call.result(stand_in.is_nil() ? Value(metatable) : stand_in);
}

Outcome base_setmetatable(Call call) {
  Table* table = call.table(1);
  Table* metatable = metatable_argument(call, 2);
  if (!metamethod_of(call.state(), table, Metamethod::metatable).is_nil()) {
    call.error("cannot change a protected metatable");
  }
  set_metatable(call.state(), table, metatable);
  return call.result(table);
}

Outcome base_rawequal(Call call) {
  const Value left = call.any(1);
  return call.result(Value::boolean(raw_equal(left, call.any(2))));
}

Outcome base_rawlen(Call call) {
  const Value value = call[1];
  if (value.is_table()) return call.result(Value::integer(value.as_table()->length(call.state())));
  if (!value.is_string()) reject_type(call, 1, "table or string");
  return call.result(Value::integer(static_cast<std::int64_t>(value.as_string()->length)));
}

Outcome base_rawget(Call call) {
  const Table* table = call.table(1);
  return call.result(table->get(call.any(2)));
}

Outcome base_rawset(Call call) {
  Table* table = call.table(1);
  const Value key = call.any(2);
  raw_set(call.thread(), *table, key, call.any(3));
  return call.result(table);
}

constexpr auto value_functions = std::to_array<LibraryFunction>({
    {"getmetatable", base_getmetatable, Intrinsic::get_metatable},
    {"print", base_print},
    {"rawequal", base_rawequal, Intrinsic::raw_equal},
    {"rawget", base_rawget, Intrinsic::raw_get},
    {"rawset", base_rawset, Intrinsic::raw_set},
    {"select", base_select, Intrinsic::select},
    {"setmetatable", base_setmetatable, Intrinsic::set_metatable},
    {"tonumber", base_tonumber, Intrinsic::to_number},
    {"tostring", base_tostring, Intrinsic::to_string},
    {"type", base_type, Intrinsic::type},
});

}  // namespace

Outcome open_base(Call call) {
  State& state = call.state();
  if (!state.globals().is_table()) call.error("the registry has no table of globals");
  Table* globals = state.globals().as_table();
  state.collector.tuning.step_multiplier = rule::initial_step_multiplier(state.dialect);
  add_functions(state, globals, value_functions);
  if (rule::has_rawlen(state.dialect)) add_function(state, globals, {"rawlen", base_rawlen, Intrinsic::raw_length});
  if (rule::base_has_unpack(state.dialect)) add_function(state, globals, unpack_function);
  if (rule::has_newproxy(state.dialect)) legacy::add_newproxy(state, globals);
  if (rule::has_function_environments(state.dialect)) legacy::add_environment_functions(state, globals);
  add_collector_function(state, globals);
  add_error_functions(state, globals);
  add_iterators(state, globals);
  add_loading_functions(state, globals);
  set_named(state, globals, "_G", globals);
  set_named(state, globals, "_VERSION", call.join({"Lua ", state.dialect.version}));
  if (!rule::libraries_register_themselves(state.dialect)) return call.result(globals);
  Thread& thread = call.thread();
  set_field(thread, push_subtable(thread, state.registry, loaded_key), "_G", globals);
  thread.top[-1] = globals;
  return Outcome::results(1 + open_coroutine(call).count);
}

}  // namespace perigee
