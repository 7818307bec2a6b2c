#include "vm/runtime/operators.h"

#include "compiler/dialect/execution.h"
#include "compiler/dialect/numbers.h"
#include "vm/runtime/calls.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/numbers.h"

namespace perigee {
namespace {

// Nil if the operator does not apply to these values as they are.
Value calculate(Thread& thread, Metamethod operation, Value left, Value right) {
  const Dialect& dialect = thread.state.dialect;
  const bool are_integers = left.is_integer() && right.is_integer();
  if (are_integers && rule::numbers_are_doubles(dialect)) {
    std::int64_t result = 0;
    if (try_on_safe_integers(operation, left.as_integer(), right.as_integer(), result)) return Value::integer(result);
  } else if (are_integers && !always_gives_float(operation)) {
    if (right.as_integer() == 0 && rejects_zero(operation)) {
      raise_runtime_error(thread,
                          {operation == Metamethod::modulo ? "attempt to perform 'n%0'" : "attempt to divide by zero"});
    }
    return Value::integer(on_integers(operation, left.as_integer(), right.as_integer()));
  }
  if (rule::coerces_strings_in_core(dialect)) {
    left = to_number(dialect, left);
    right = to_number(dialect, right);
  }
  if (!left.is_number() || !right.is_number()) return {};
  if (!is_bitwise(operation))
    return Value::floating(on_floats(dialect, operation, left.as_number(), right.as_number()));
  const std::optional<std::int64_t> left_bits = to_exact_integer(dialect, left);
  const std::optional<std::int64_t> right_bits = to_exact_integer(dialect, right);
  return left_bits && right_bits ? Value::integer(on_integers(operation, *left_bits, *right_bits)) : Value();
}

// The metamethod that both have, or nil.
Value shared_metamethod(const State& state, Value left, Value right, Metamethod metamethod) {
  const Value handler = metamethod_of(state, left, metamethod);
  return left.type() == right.type() && raw_equal(handler, metamethod_of(state, right, metamethod)) ? handler : Value();
}

// The metamethod of the first operand that is a cdata, or nil.
Value cdata_metamethod(const State& state, Value left, Value right, Metamethod metamethod) {
  if (!is_cdata(left) && !is_cdata(right)) return {};
  return metamethod_of(state, is_cdata(left) ? left : right, metamethod);
}

Value order_metamethod(const State& state, Value left, Value right, Metamethod metamethod) {
  if (state.has_mixed_equality && (is_cdata(left) || is_cdata(right)))
    return cdata_metamethod(state, left, right, metamethod);
  return rule::order_needs_one_metamethod(state.dialect) ? shared_metamethod(state, left, right, metamethod)
                                                         : metamethod_of(state, left, right, metamethod);
}

Value settle(Thread& thread, Resolution resolution, Value left, Value right) {
  return resolution.is_metamethod ? call_function(thread, resolution.value, {left, right}) : resolution.value;
}

bool order(Thread& thread, Metamethod operation, Value left, Value right) {
  const OrderResolution resolution = resolve_order(thread, operation, left, right);
  if (resolution.is_mirrored) return !settle(thread, resolution, right, left).is_truthy();
  return settle(thread, resolution, left, right).is_truthy();
}

}  // namespace

Resolution resolve_arithmetic(Thread& thread, Metamethod operation, Value left, Value right) {
  if (const Value result = calculate(thread, operation, left, right); !result.is_nil()) return {result};
  const Value handler = metamethod_of(thread.state, left, right, operation);
  if (handler.is_nil()) raise_operator_error(thread, operation, left, right);
  return {handler, true};
}

Value arithmetic(Thread& thread, Metamethod operation, Value left, Value right) {
  return settle(thread, resolve_arithmetic(thread, operation, left, right), left, right);
}

Resolution resolve_length(Thread& thread, Value value) {
  if (value.is_string()) return {Value::integer(static_cast<std::int64_t>(value.as_string()->length))};
  const bool is_raw = value.is_table() && !rule::tables_have_length_metamethod(thread.state.dialect);
  const Value handler = is_raw ? Value() : metamethod_of(thread.state, value, Metamethod::length);
  if (!handler.is_nil()) return {handler, true};
  if (!value.is_table()) raise_type_error(thread, value, "get length of", Culprit::first);
  return {Value::integer(value.as_table()->length(thread.state))};
}

Value second_length_operand(const State& state, Value value) {
  return rule::tables_have_length_metamethod(state.dialect) ? value : Value();
}

Value length(Thread& thread, Value value) {
  return settle(thread, resolve_length(thread, value), value, second_length_operand(thread.state, value));
}

Resolution resolve_equal(const State& state, Value left, Value right) {
  if (state.has_mixed_equality) {
    // Even a cdata and itself are compared so, since it may be a NaN, or have a metatype.
    const Value handler = cdata_metamethod(state, left, right, Metamethod::equal);
    if (!handler.is_nil()) return {handler, true};
  }
  const bool are_equal = raw_equal(left, right);
  if (!are_equal && left.tag == right.tag && (left.is_table() || left.is_userdata())) {
    const Value handler = rule::equality_needs_one_metamethod(state.dialect)
                              ? shared_metamethod(state, left, right, Metamethod::equal)
                              : metamethod_of(state, left, right, Metamethod::equal);
    if (!handler.is_nil()) return {handler, true};
  }
  return {Value::boolean(are_equal)};
}

void enable_mixed_equality(State& state) {
  if (std::exchange(state.has_mixed_equality, true)) return;
  if (state.observer != nullptr) state.observer->type_metatable_changed();
  state.engine->update_dispatch();
}

bool equal(Thread& thread, Value left, Value right) {
  return settle(thread, resolve_equal(thread.state, left, right), left, right).is_truthy();
}

OrderResolution resolve_order(Thread& thread, Metamethod operation, Value left, Value right) {
  const bool is_strict = operation == Metamethod::less;
  if (left.is_number() && right.is_number()) {
    return {{Value::boolean(is_strict ? number_less(left, right) : number_less_equal(left, right))}};
  }
  if (left.is_string() && right.is_string()) {
    const int comparison = compare_strings(thread.state, left.as_string(), right.as_string());
    return {{Value::boolean(is_strict ? comparison < 0 : comparison <= 0)}};
  }
  if (const Value handler = order_metamethod(thread.state, left, right, operation); !handler.is_nil())
    return {{handler, true}};
  const Value mirrored = is_strict || !rule::derives_less_equal(thread.state.dialect)
                             ? Value()
                             : order_metamethod(thread.state, right, left, Metamethod::less);
  if (mirrored.is_nil()) raise_order_error(thread, left, right);
  return {{mirrored, true}, true};
}

bool less(Thread& thread, Value left, Value right) { return order(thread, Metamethod::less, left, right); }

bool less_equal(Thread& thread, Value left, Value right) { return order(thread, Metamethod::less_equal, left, right); }

}  // namespace perigee
