// The math library, with the functions of Lua 5.2 that Debian's builds keep. What differs where all numbers are doubles
// is in legacy/math.cpp.
#include "vm/stdlib/library.h"

#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/dialect/numbers.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/operators.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/math/random.h"
#include "vm/stdlib/rules/math.h"

namespace perigee {
namespace {

Outcome float_result(Call call, double value) { return call.result(Value::floating(value)); }

// A whole number as an integer, if it fits in one.
Value whole_number(double value) {
  const std::optional<std::int64_t> integer = exact_integer(value);
  return integer ? Value::integer(*integer) : Value::floating(value);
}

template <double (*function)(double)>
Outcome math_of_float(Call call) {
  return float_result(call, function(call.number(1)));
}

Outcome math_floor(Call call) {
  return call.result(call[1].is_integer() ? call[1] : whole_number(std::floor(call.number(1))));
}

Outcome math_ceil(Call call) {
  return call.result(call[1].is_integer() ? call[1] : whole_number(std::ceil(call.number(1))));
}

Outcome math_abs(Call call) {
  if (!call[1].is_integer()) return float_result(call, std::fabs(call.number(1)));
  const std::int64_t value = call[1].as_integer();
  return call.result(Value::integer(value < 0 ? wrapping_subtract(0, value) : value));
}

Outcome math_fmod(Call call) {
  if (!call[1].is_integer() || !call[2].is_integer()) {
    const double divisor = call.number(2);
    return float_result(call, std::fmod(call.number(1), divisor));
  }
  const std::int64_t divisor = call[2].as_integer();
  call.check(divisor != 0, 2, "zero");
  // The hardware traps on the smallest integer and -1.
  return call.result(Value::integer(divisor == -1 ? 0 : call[1].as_integer() % divisor));
}

Outcome math_modf(Call call) {
  if (call[1].is_integer()) return call.result(call[1], Value::floating(0));
  const double value = call.number(1);
  const double whole = std::trunc(value);
  return call.result(whole_number(whole), Value::floating(value == whole ? 0 : value - whole));
}

Outcome math_atan(Call call) {
  const double y = call.number(1);
  return float_result(call, std::atan2(y, call.is_given(2) ? call.number(2) : 1));
}

Outcome math_log(Call call) {
  const double value = call.number(1);
  if (!call.is_given(2)) return float_result(call, std::log(value));
  const double base = call.number(2);
  if (base == 2) return float_result(call, std::log2(value));
  return float_result(call, base == 10 ? std::log10(value) : std::log(value) / std::log(base));
}

Outcome math_pow(Call call) {
  const double base = call.number(1);
  return float_result(call, std::pow(base, call.number(2)));
}

Outcome math_frexp(Call call) {
  int exponent = 0;
  const double fraction = std::frexp(call.number(1), &exponent);
  return call.result(Value::floating(fraction), Value::integer(exponent));
}

Outcome math_ldexp(Call call) {
  const double fraction = call.number(1);
  return float_result(call, std::ldexp(fraction, static_cast<int>(call.integer(2))));
}

Outcome math_deg(Call call) { return float_result(call, call.number(1) * (180 / std::numbers::pi)); }
Outcome math_rad(Call call) { return float_result(call, call.number(1) * (std::numbers::pi / 180)); }

// math.min and math.max take whatever `<` can compare.
bool is_below(Call call, Value left, Value right) {
  if (left.is_integer() && right.is_integer()) return left.as_integer() < right.as_integer();
  if (left.is_float() && right.is_float()) return left.as_float() < right.as_float();
  return less(call.thread(), left, right);
}

Outcome math_min(Call call) {
  Value best = call.any(1);
  for (int index = 2; index <= call.count(); ++index) {
    if (is_below(call, call.slot(index), best)) best = call.slot(index);
  }
  return call.result(best);
}

Outcome math_max(Call call) {
  Value best = call.any(1);
  for (int index = 2; index <= call.count(); ++index) {
    if (is_below(call, best, call.slot(index))) best = call.slot(index);
  }
  return call.result(best);
}

Outcome math_tointeger(Call call) {
  const std::optional<std::int64_t> integer = to_integer(call.state().dialect, call.any(1));
  return call.result(integer ? Value::integer(*integer) : Value());
}

Outcome math_type(Call call) {
  const Value value = call.any(1);
  if (!value.is_number()) return call.result(Value());
  return call.result(call.state().number_type_names[value.is_integer() ? 0 : 1]);
}

Outcome math_ult(Call call) {
  const auto left = static_cast<std::uint64_t>(call.integer(1));
  return call.result(Value::boolean(left < static_cast<std::uint64_t>(call.integer(2))));
}

constexpr auto math_functions = std::to_array<LibraryFunction>({
    {"abs", math_abs, Intrinsic::math_abs},
    {"acos", math_of_float<std::acos>, Intrinsic::math_acos},
    {"asin", math_of_float<std::asin>, Intrinsic::math_asin},
    {"cos", math_of_float<std::cos>, Intrinsic::math_cos},
    {"exp", math_of_float<std::exp>, Intrinsic::math_exp},
    {"frexp", math_frexp},
    {"ldexp", math_ldexp},
    {"rad", math_rad, Intrinsic::math_radians},
    {"sin", math_of_float<std::sin>, Intrinsic::math_sin},
    {"sqrt", math_of_float<std::sqrt>, Intrinsic::math_sqrt},
    {"tan", math_of_float<std::tan>, Intrinsic::math_tan},
});

constexpr auto math_functions_with_integers = std::to_array<LibraryFunction>({
    {"atan", math_atan, Intrinsic::math_atan},
    {"ceil", math_ceil, Intrinsic::math_ceil},
    {"deg", math_deg, Intrinsic::math_degrees},
    {"floor", math_floor, Intrinsic::math_floor},
    {"fmod", math_fmod, Intrinsic::math_fmod},
    {"log", math_log, Intrinsic::math_log},
    {"max", math_max, Intrinsic::math_max},
    {"min", math_min, Intrinsic::math_min},
    {"modf", math_modf, Intrinsic::math_modf},
    {"tointeger", math_tointeger, Intrinsic::math_to_integer},
    {"type", math_type, Intrinsic::math_type},
    {"ult", math_ult},
});

constexpr auto old_math_functions = std::to_array<LibraryFunction>({
    {"cosh", math_of_float<std::cosh>},
    {"log10", math_of_float<std::log10>},
    {"pow", math_pow},
    {"sinh", math_of_float<std::sinh>},
    {"tanh", math_of_float<std::tanh>},
});

void add_math_with_integers(State& state, Table* library) {
  add_functions(state, library, math_functions_with_integers);
  if (rule::has_old_math_functions(state.dialect)) add_alias(state, library, "atan2", "atan");
  set_named(state, library, "maxinteger", Value::integer(std::numeric_limits<std::int64_t>::max()));
  set_named(state, library, "mininteger", Value::integer(std::numeric_limits<std::int64_t>::min()));
}

}  // namespace

Outcome open_math(Call call) {
  State& state = call.state();
  constexpr std::size_t other_fields = 7 + math_functions_with_integers.size() + old_math_functions.size();
  Table* library = push_standard_library(call, "math", math_functions, other_fields);
  if (rule::numbers_are_doubles(state.dialect)) {
    legacy::add_math_functions(state, library);
  } else {
    add_math_with_integers(state, library);
  }
  if (rule::has_old_math_functions(state.dialect)) add_functions(state, library, old_math_functions);
  set_named(state, library, "huge", Value::floating(std::numeric_limits<double>::infinity()));
  set_named(state, library, "pi", Value::floating(std::numbers::pi));
  add_random_functions(state, library);
  return Outcome::results(1);
}

}  // namespace perigee
