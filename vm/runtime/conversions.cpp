#include "vm/runtime/conversions.h"

#include <charconv>

#include "compiler/bytecode/arithmetic.h"
#include "vm/runtime/call.h"
#include "vm/runtime/metatables.h"

namespace perigee {

Value to_number(Value value) {
  if (value.is_number()) return value;
  if (!value.is_string()) return {};
  const Numeral numeral = parse_numeral(value.as_string()->view());
  if (const auto* integer = std::get_if<std::int64_t>(&numeral)) return Value::integer(*integer);
  if (const auto* floating = std::get_if<double>(&numeral)) return Value::floating(*floating);
  return {};
}

std::optional<std::int64_t> to_integer(Value value) {
  const Value number = to_number(value);
  if (number.is_integer()) return number.as_integer();
  return number.is_float() ? exact_integer(number.as_float()) : std::nullopt;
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

  const Value name = metamethod_of(state, value, Metamethod::name);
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
