#include "vm/runtime/conversions.h"

#include <charconv>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <string>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/bytecode/luajit_numerals.h"
#include "compiler/dialect/errors.h"
#include "compiler/dialect/luajit.h"
#include "compiler/support/half_up_floats.h"
#include "compiler/support/zero_bytes.h"
#include "vm/runtime/call.h"
#include "vm/runtime/metatables.h"

namespace perigee {
namespace {

Value number_in(const Numeral& numeral) {
  if (const auto* integer = std::get_if<std::int64_t>(&numeral)) return Value::integer(*integer);
  if (const auto* floating = std::get_if<double>(&numeral)) return Value::floating(*floating);
  return {};
}

// These dialects take whatever the C library does, in the locale in force. Short runs of digits need not ask it.
Value parse_double(const Dialect& dialect, std::string_view text) {
  constexpr std::size_t longest_safe_numeral = 15;
  std::uint64_t whole = 0;
  const char* end = text.data() + text.size();
  if (!text.empty() && text.size() <= longest_safe_numeral && std::from_chars(text.data(), end, whole).ptr == end)
    return Value::integer(static_cast<std::int64_t>(whole));

  if (rule::has_luajit_numerals(dialect)) {
    const std::optional<double> number = read_luajit_number(text);
    return number ? number_from(dialect, *number) : Value();
  }
  if (rule::converts_strings_as_c_does(dialect)) {
    text = before_zero(text);
  } else if (text.find_first_of("nN") != std::string_view::npos) {
    return {};
  }
  const std::string terminated(text);
  char* rest = nullptr;
  const double number = std::strtod(terminated.c_str(), &rest);
  const auto used = static_cast<std::size_t>(rest - terminated.c_str());
  const bool is_whole_text = used != 0 && text.find_first_not_of(" \t\n\v\f\r", used) == std::string_view::npos;
  return is_whole_text ? number_from(dialect, number) : Value();
}

[[gnu::noinline]] std::string_view format_half_up(double number, NumeralBuffer& buffer, int digits) {
  if (!std::isfinite(number)) {
    // It goes into the buffer too, since callers may read whole words there.
    const std::string_view name = std::isnan(number) ? "nan" : number > 0 ? "inf" : "-inf";
    return {buffer.data(), name.copy(buffer.data(), name.size())};
  }
  buffer[0] = '-';
  char* start = buffer.data() + (std::signbit(number) ? 1 : 0);
  return {buffer.data(), write_half_up(start, std::fabs(number), {.letter = 'g', .precision = digits})};
}

}  // namespace

Value parse_number(const Dialect& dialect, std::string_view text) {
  return rule::numbers_are_doubles(dialect) ? parse_double(dialect, text) : number_in(parse_numeral(text));
}

Value to_number(const Dialect& dialect, Value value) {
  if (value.is_number()) return value;
  return value.is_string() ? parse_number(dialect, value.as_string()->view()) : Value();
}

std::optional<std::int64_t> to_exact_integer(const Dialect& dialect, Value value) {
  const Value number = to_number(dialect, value);
  if (number.is_integer()) return number.as_integer();
  return number.is_float() ? exact_integer(number.as_float()) : std::nullopt;
}

std::optional<std::int64_t> to_integer(const Dialect& dialect, Value value) {
  const Value number = to_number(dialect, value);
  if (!number.is_float() || !rule::numbers_are_doubles(dialect)) return to_exact_integer(dialect, number);
  const bool fits = std::fabs(number.as_float()) < 0x1p63;
  return fits ? static_cast<std::int64_t>(number.as_float()) : std::numeric_limits<std::int64_t>::min();
}

std::string_view format_double(Value number, NumeralBuffer& buffer, const Dialect& dialect) {
  constexpr std::int64_t first_with_exponent = 100'000'000'000'000;
  if (number.is_integer() && std::abs(number.as_integer()) < first_with_exponent)
    return format_integer(number.as_integer(), buffer);
  if (rule::writes_ties_upward(dialect)) return format_half_up(number.as_number(), buffer, rule::float_digits(dialect));
  std::string_view text = format_float(number.as_number(), buffer, rule::float_digits(dialect));
  // Zeros at the end of a fraction are dropped, so this one is there only to mark a float.
  const bool has_mark = text.ends_with('0') && text.find('e') == std::string_view::npos;
  if (has_mark) text.remove_suffix(2);
  return text;
}

String* to_string(State& state, Value value) {
  if (value.is_string()) return value.as_string();
  if (!value.is_number()) return nullptr;
  NumeralBuffer buffer;
  return new_string(state, text_of(value, buffer, state.dialect));
}

String* to_display_string(Thread& thread, Value value) {
  State& state = thread.state;
  if (const Value converter = metamethod_of(state, value, Metamethod::to_string); !converter.is_nil()) {
    String* result = to_string(state, call_function(thread, converter, {value}));
    if (result == nullptr) Call(thread).error("'__tostring' must return a string");
    state.keep_recent(result);
    return result;
  }
  if (String* string = to_string(state, value)) return string;
  if (value.is_nil()) return new_string(state, "nil");
  if (value.is_boolean()) return new_string(state, value.is_truthy() ? "true" : "false");

  const Value name = rule::has_type_names(state.dialect) ? metamethod_of(state, value, Metamethod::name) : Value();
  const std::string_view kind = name.is_string() ? name.as_string()->view() : type_name(value.type());
  const auto address = reinterpret_cast<std::uintptr_t>(address_of(value));
  if (address == 0) return join_pieces(state, {kind, ": (nil)"});
  NumeralBuffer digits;
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), address, 16).ptr;
  return join_pieces(state, {kind, ": 0x", std::string_view(digits.data(), end)});
}

const void* address_of(Value value) {
  if (value.is_userdata()) return value.as_userdata()->data();
  if (value.is_native_function()) {
    const NativeFunction& function = *value.as_native_function();
    if (function.is_c_function && function.upvalue_count == 0) return function.foreign;
  }
  if (value.is_thread()) return &value.as_thread()->host_space + 1;
  return value.is_collectable() || value.is_light_userdata() ? value.as_pointer() : nullptr;
}

}  // namespace perigee
