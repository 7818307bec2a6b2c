// The functions of `math` that differ where all numbers are doubles. They are C's, and so keep the sign of a zero.
#include <array>
#include <cmath>
#include <functional>
#include <numbers>

#include "compiler/dialect/luajit.h"
#include "vm/runtime/conversions.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/rules/luajit.h"
#include "vm/stdlib/rules/math.h"

namespace perigee::legacy {
namespace {

// For a result that is likely to be whole, and to serve as a key or a count.
Value likely_whole(Call call, double number) { return number_from(call.state().dialect, number); }

Outcome math_floor(Call call) { return call.result(likely_whole(call, std::floor(call.number(1)))); }

Outcome math_ceil(Call call) { return call.result(likely_whole(call, std::ceil(call.number(1)))); }

Outcome math_fmod(Call call) {
  const double divisor = call.number(2);
  return call.result(likely_whole(call, std::fmod(call.number(1), divisor)));
}

Outcome math_modf(Call call) {
  double whole = 0;
  // MinGW's modf drops the sign of a zero.
  const double fraction = std::copysign(std::modf(call.number(1), &whole), call.number(1));
  return call.result(likely_whole(call, whole), Value::floating(fraction));
}

Outcome math_atan(Call call) { return call.result(Value::floating(std::atan(call.number(1)))); }

Outcome math_atan2(Call call) {
  const double x = call.number(2);
  return call.result(Value::floating(std::atan2(call.number(1), x)));
}

Outcome math_log(Call call) {
  const double value = call.number(1);
  if (!call.is_given(2) || !rule::log_takes_base(call.state().dialect)) {
    return call.result(Value::floating(std::log(value)));
  }
  const double base = call.number(2);
  if (rule::math_multiplies_by_reciprocals(call.state().dialect))
    return call.result(Value::floating(std::log2(value) * (1 / std::log2(base))));
  return call.result(Value::floating(base == 10 ? std::log10(value) : std::log(value) / std::log(base)));
}

// The last bit of the quotient differs from that of the product that later dialects compute.
Outcome math_deg(Call call) {
  const double radians = call.number(1);
  const bool multiplies = rule::math_multiplies_by_reciprocals(call.state().dialect);
  return call.result(
      Value::floating(multiplies ? radians * (180 / std::numbers::pi) : radians / (std::numbers::pi / 180)));
}

template <typename IsBetter>
Outcome math_extreme(Call call) {
  double best = call.number(1);
  int best_index = 1;
  for (int index = 2; index <= call.count(); ++index) {
    const double number = call.number(index);
    if (rule::extremes_prefer_later(call.state().dialect) ? IsBetter()(best, number) : !IsBetter()(number, best))
      continue;
    best = number;
    best_index = index;
  }
  return call.result(to_number(call.state().dialect, call.slot(best_index)));
}

constexpr auto math_functions_of_doubles = std::to_array<LibraryFunction>({
    {"atan", math_atan, Intrinsic::math_atan},
    {"atan2", math_atan2},
    {"ceil", math_ceil, Intrinsic::math_ceil},
    {"deg", math_deg},
    {"floor", math_floor, Intrinsic::math_floor},
    {"fmod", math_fmod, Intrinsic::math_fmod},
    {"log", math_log, Intrinsic::math_log},
    {"max", math_extreme<std::greater<>>, Intrinsic::math_max},
    {"min", math_extreme<std::less<>>, Intrinsic::math_min},
    {"modf", math_modf, Intrinsic::math_modf},
});

}  // namespace

void add_math_functions(State& state, Table* library) {
  add_functions(state, library, math_functions_of_doubles);
  if (rule::has_math_mod(state.dialect)) add_alias(state, library, "mod", "fmod");
}

}  // namespace perigee::legacy
