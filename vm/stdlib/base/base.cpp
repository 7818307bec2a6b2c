// The basic library's functions on values, and its opening.
#include <array>
#include <cstdio>
#include <optional>

#include "vm/runtime/conversions.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/indexing.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/operators.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/base/parts.h"
#include "vm/stdlib/io/stream.h"
#include "vm/stdlib/rules/base.h"
#include "vm/stdlib/rules/collector_control.h"

namespace perigee {
namespace {

Outcome base_type(Call call) { return call.result(call.state().type_names[static_cast<std::size_t>(call.any(1).tag)]); }

Outcome base_tostring(Call call) { return call.result(to_display_string(call.thread(), call.any(1))); }

int digit_value(char character) {
  if (character >= '0' && character <= '9') return character - '0';
  const int letter = (character | 0x20) - 'a';
  return letter >= 0 && letter < 26 ? letter + 10 : 36;
}

// Wraps around, like integer arithmetic.
Value integer_in_base(std::string_view text, int base) {
  constexpr std::string_view spaces = " \f\n\r\t\v";
  const std::size_t start = text.find_first_not_of(spaces);
  if (start == std::string_view::npos) return {};
  text = text.substr(start, text.find_last_not_of(spaces) + 1 - start);
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);
  if (text.empty()) return {};

  std::uint64_t magnitude = 0;
  for (const char character : text) {
    const int digit = digit_value(character);
    if (digit >= base) return {};
    magnitude = magnitude * base + digit;
  }
  return Value::integer(static_cast<std::int64_t>(is_negative ? 0 - magnitude : magnitude));
}

Outcome base_tonumber(Call call) {
  if (!call.is_given(2)) return call.result(to_number(call.state().dialect, call.any(1)));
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
    const std::string_view text = printed_text(call, call.slot(index), converter, buffer);
    Stream output(state, stdout);
    if (index > 1) output.write("\t");
    output.write(text);
  }
  {
    Stream output(state, stdout);
    output.write("\n");
    output.flush();
  }
  poll_interrupt(call.thread());  // after SIGPIPE, the program must not go on as if it had been heard
  return call.result();
}

Outcome base_select(Call call) {
  const int count = call.count() - 1;
  if (call[1].is_string() && call.text(1).starts_with('#')) return call.result(Value::integer(count));
  const std::int64_t first = call.integer(1);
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
    {"rawlen", base_rawlen, Intrinsic::raw_length},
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
  add_collector_function(state, globals);
  add_error_functions(state, globals);
  add_iterators(state, globals);
  add_loading_functions(state, globals);
  set_named(state, globals, "_G", globals);
  set_named(state, globals, "_VERSION", call.join({"Lua ", state.dialect.name}));
  return call.result(globals);
}

}  // namespace perigee
