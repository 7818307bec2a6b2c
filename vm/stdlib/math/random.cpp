#include "vm/stdlib/math/random.h"

#include <chrono>
#include <limits>
#include <type_traits>

#include "vm/object/userdata.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/luajit/functions.h"
#include "vm/stdlib/math/generators.h"
#include "vm/stdlib/rules/math.h"

namespace perigee {
namespace {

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
  auto* found = find_generator<Generator>(random);
  if (found == nullptr) return {};
  Generator& generator = *found;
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

}  // namespace

void add_random_functions(State& state, Table* library, const RandomFunctions& functions, Userdata* generator) {
  for (const LibraryFunction& each : {LibraryFunction{"random", functions.random, Intrinsic::math_random},
                                      LibraryFunction{"randomseed", functions.seed}}) {
    NativeFunction* function = new_native_function(state, each.builtin, 1, each.intrinsic);
    function->foreign = reinterpret_cast<void*>(functions.draw);
    function->upvalues()[0] = generator;
    state.write_barrier(*function, Value(generator));
    set_named(state, library, each.name, function);
  }
}

void add_random_functions(State& state, Table* library) {
  switch (rule::random_source(state.dialect)) {
    case rule::RandomSource::rand_with_ints:
    case rule::RandomSource::rand_with_doubles: return legacy::add_rand_functions(state, library);
    case rule::RandomSource::tausworthe: return luajit::add_random_functions(state, library);
    case rule::RandomSource::posix_random:
      return add_random_functions(state, library,
                                  {math_random<AdditiveGenerator>, seed_additive, draw<AdditiveGenerator>},
                                  new_generator(state, AdditiveGenerator(1)));
    case rule::RandomSource::xoshiro: break;
  }
  const Seeds seeds = unpredictable_seeds(state);
  add_random_functions(state, library, {math_random<Xoshiro>, seed_xoshiro, draw<Xoshiro>},
                       new_generator(state, Xoshiro(seeds.first, seeds.second)));
}

}  // namespace perigee
