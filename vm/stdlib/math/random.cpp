#include "vm/stdlib/math/random.h"

#include <chrono>
#include <limits>
#include <new>
#include <type_traits>

#include "vm/object/userdata.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/math/generators.h"
#include "vm/stdlib/rules/math.h"

namespace perigee {
namespace {

template <typename Generator>
Generator& generator_of(Call call) {
  const Value holder = call.function().upvalues()[0];
  // The debug library can put anything there.
  if (!holder.is_userdata() || holder.as_userdata()->size != sizeof(Generator)) call.error("generator was replaced");
  return *static_cast<Generator*>(holder.as_userdata()->data());
}

template <typename Generator>
Outcome math_random(Call call) {
  auto& generator = generator_of<Generator>(call);
  // Even a call that fails takes its number from the sequence.
  const std::uint64_t drawn = generator.next();
  if (call.count() == 0) return call.result(Value::floating(Generator::to_float(drawn)));
  if (call.count() > 2) call.error("wrong number of arguments");

  const std::int64_t low = call.count() == 2 ? call.integer(1) : 1;
  const std::int64_t high = call.integer(call.count());
  constexpr bool has_all_bits = std::is_same_v<Generator, Xoshiro>;
  if (has_all_bits && call.count() == 1 && high == 0) return call.result(Value::integer(drawn));
  call.check(low <= high, 1, "interval is empty");
  call.check(has_all_bits || low >= 0 || high <= std::numeric_limits<std::int64_t>::max() + low, 1,
             "interval too large");
  return call.result(Value::integer(generator.to_interval(drawn, low, high)));
}

template <typename Generator>
Value draw(NativeFunction& random, bool wants_fraction, std::int64_t low, std::int64_t high) noexcept {
  const Value holder = random.upvalues()[0];
  if (!holder.is_userdata() || holder.as_userdata()->size != sizeof(Generator)) return {};
  auto& generator = *static_cast<Generator*>(holder.as_userdata()->data());
  if (wants_fraction) return Value::floating(Generator::to_float(generator.next()));
  std::int64_t span = 0;
  if (low > high || __builtin_sub_overflow(high, low, &span)) return {};
  return Value::integer(generator.to_interval(generator.next(), low, high));
}

struct Seeds {
  std::int64_t first;
  std::int64_t second;
};

Seeds unpredictable_seeds(const State& state) {
  return {std::chrono::system_clock::now().time_since_epoch().count(), reinterpret_cast<std::intptr_t>(&state)};
}

Outcome seed_xoshiro(Call call) {
  const Seeds seeds =
      call.count() == 0 ? unpredictable_seeds(call.state()) : Seeds{call.integer(1), call.integer_or(2, 0)};
  generator_of<Xoshiro>(call) = Xoshiro(seeds.first, seeds.second);
  return call.result(Value::integer(seeds.first), Value::integer(seeds.second));
}

Outcome seed_additive(Call call) {
  const double number = call.number(1);
  const std::int64_t seed = number >= -0x1p63 && number < 0x1p63 ? static_cast<std::int64_t>(number) : 0;
  auto& generator = generator_of<AdditiveGenerator>(call);
  generator = AdditiveGenerator(static_cast<std::uint32_t>(seed));
  generator.next();
  return call.result();
}

template <typename Generator>
void add_generator(State& state, Table* library, const Generator& initial, Builtin seed) {
  const Rooted holder(state, new_userdata(state, sizeof(Generator), 0));
  new (holder.value.as_userdata()->data()) Generator(initial);
  for (const LibraryFunction& each : {LibraryFunction{"random", math_random<Generator>, Intrinsic::math_random},
                                      LibraryFunction{"randomseed", seed}}) {
    NativeFunction* function = new_native_function(state, each.builtin, 1, each.intrinsic);
    function->foreign = reinterpret_cast<void*>(RandomDraw{draw<Generator>});
    function->upvalues()[0] = holder.value;
    state.write_barrier(*function, holder.value);
    set_named(state, library, each.name, function);
  }
}

}  // namespace

void add_random_functions(State& state, Table* library) {
  if (rule::random_source(state.dialect) != rule::RandomSource::xoshiro)
    return add_generator(state, library, AdditiveGenerator(1), seed_additive);
  const Seeds seeds = unpredictable_seeds(state);
  add_generator(state, library, Xoshiro(seeds.first, seeds.second), seed_xoshiro);
}

}  // namespace perigee
