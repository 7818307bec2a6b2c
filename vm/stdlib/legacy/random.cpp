// math.random as it comes out of the GNU C library's rand(). Each state has a generator of its own.
#include "vm/stdlib/math/random.h"

#include <cmath>
#include <utility>

#include "vm/runtime/conversions.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/math/generators.h"
#include "vm/stdlib/rules/math.h"

namespace perigee::legacy {
namespace {

// In [0, 1).
double next_fraction(AdditiveGenerator& generator) {
  constexpr std::int64_t largest = 0x7fff'ffff;
  return static_cast<double>(static_cast<std::int64_t>(generator.next()) % largest) / largest;
}

bool takes_ints(Call call) { return rule::random_source(call.state().dialect) == rule::RandomSource::rand_with_ints; }

double bound_argument(Call call, int index) {
  return takes_ints(call) ? static_cast<double>(int_argument(call, index)) : call.number(index);
}

Outcome math_random(Call call) {
  // Even a call that fails takes its number from the sequence.
  const double fraction = next_fraction(generator_of<AdditiveGenerator>(call));
  if (call.count() == 0) return call.result(Value::floating(fraction));
  if (call.count() > 2) call.error("wrong number of arguments");

  const double low = call.count() == 2 ? bound_argument(call, 1) : 1;
  const double high = bound_argument(call, call.count());
  call.check(low <= high, call.count(), "interval is empty");
  const double size = call.count() == 2 ? high - low + 1 : high;
  return call.result(number_from(call.state().dialect, std::floor(fraction * size) + low));
}

Value draw_like_rand(NativeFunction& random, bool wants_fraction, std::int64_t low, std::int64_t high) noexcept {
  auto* generator = find_generator<AdditiveGenerator>(random);
  if (generator == nullptr) return {};
  if (wants_fraction) return Value::floating(next_fraction(*generator));
  if (low > high || !std::in_range<std::int32_t>(low) || !std::in_range<std::int32_t>(high)) return {};
  const double offset = next_fraction(*generator) * static_cast<double>(high - low + 1);
  return Value::integer(low + static_cast<std::int64_t>(offset));
}

Outcome math_randomseed(Call call) {
  auto& generator = generator_of<AdditiveGenerator>(call);
  if (takes_ints(call)) {
    generator = AdditiveGenerator(static_cast<std::uint32_t>(call.integer(1)));
  } else {
    generator = AdditiveGenerator(rounded_unsigned_argument(call, 1));
    generator.next();
  }
  return call.result();
}

}  // namespace

void add_rand_functions(State& state, Table* library) {
  add_random_functions(state, library, {math_random, math_randomseed, draw_like_rand},
                       new_generator(state, AdditiveGenerator(1)));
}

}  // namespace perigee::legacy
